extends: variant-and-boosters
title: The same campaign, with a vaccine matched to the variant
rollout: {matched_to: x}
compare_with: variant-and-boosters
