title: Boosters wane, and no more are given
booster_waning_days: 150  # an assumption
