title: A variant arrives a month after the cut-off
new_strain:
  name: x
  arrives: +31 days
  transmissibility: 1.3
  immune_escape: 40%
  vaccine_escape: 40%
