title: Antivirals reach 60% of ill people over 60
treatment:  # the efficacies are assumptions
  - {min_age: 60, reach: 60%, admission: 50%, death: 50%}
