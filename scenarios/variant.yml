title: A variant arrives in June 2022
new_strain:
  {name: x, arrives: 2022-06-01, transmissibility: 1.3, immune_escape: 40%, vaccine_escape: 40%}
