title: The baseline, with children and over-60s counted apart
age_groups: [0, 18, 60]
