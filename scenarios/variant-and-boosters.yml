extends: variant
title: The variant, and a booster campaign for adults
rollout: {dose: booster, daily_doses: 150000, min_age: 18, priority: oldest_first, uptake: 70%}
compare_with: variant
