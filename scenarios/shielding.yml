title: People over 70 shield
contacts:
  - {location: [work, other_locations], min_age: 70, level: 0.3}
