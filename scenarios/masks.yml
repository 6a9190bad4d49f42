title: Masks cut transmission by a fifth
parameters:
  contact_rate: {times: 0.8}
