extends: variant
title: The variant, and a booster campaign for adults
rollout: {dose: booster, daily_doses: 150000, min_age: 18, uptake: 70%, to: +90 days}
compare_with: variant
