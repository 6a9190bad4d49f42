title: Coverage 35% lower under age 65
rollout:
  - {campaign: 0.65, max_age: 64}
  - {campaign: 1, min_age: 65}
