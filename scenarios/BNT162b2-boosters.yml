extends: variant-and-boosters
title: The same campaign, with BNT162b2 alone
rollout: {brand: BNT162b2}
compare_with: variant-and-boosters
