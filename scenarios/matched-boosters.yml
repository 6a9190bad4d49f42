extends: variant-and-boosters
title: The same campaign with BNT162b2, matched to the variant
rollout: {brand: BNT162b2, matched_to: x}
compare_with: variant-and-boosters
