title: Lock down at 80% of ICU capacity, and reopen at 40%
triggers:
  - watch: icu_occupancy
    above: 80%
    below: 40%
    delay_days: 7
    least_days: 28
    then: {mobility: {work: 0.5, other_locations: 0.4}, schools: 0}
