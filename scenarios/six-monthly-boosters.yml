extends: waning-boosters
title: A booster every six months for the over-60s
rollout: {dose: booster, coverage: 80%, min_age: 60, to: +61 days, repeat_every: 182}
compare_with: waning-boosters
