title: Only secondary schools close
contacts:
  - {location: school, min_age: 13, max_age: 18, level: 0}
