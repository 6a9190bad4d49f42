# Jayasundara et al., "Sustaining effective COVID-19 control in Malaysia through large-scale
# vaccination", Epidemics 37 (2021) 100517. Severity and stays are the defaults of `disease`.
title: Malaysia to June 2021, as published
notes:
  - >-
    This is the published model. It misses the wave of January 2021, and its weak likelihood
    gives wide intervals. The study malaysia fits the whole epidemic.
region: Malaysia
start: 2020-06-28
cutoff: 2021-06-03
end: 2022-05-03
icu_capacity: 1114

data:
  cases: moh
  icu: moh
  deaths: moh
  tests: moh
  cases_by_age: moh
  mobility: google
  population:
    # Malaysia in 2020, UN World Population Prospects 2019.
    values: {0: 2635111, 5: 2508078, 10: 2446026, 15: 2669743, 20: 2863057, 25: 2907311,
      30: 2929646, 35: 2721572, 40: 2095698, 45: 1894835, 50: 1674475, 55: 1471562, 60: 1223817,
      65: 927548, 70: 657880, 75: 367301, 80: 372338}
  contacts:
    preset: shanghai
    # China in 2015, UN World Population Prospects 2019.
    survey_population: {0: 86938274, 5: 84413418, 10: 82638317, 15: 87675479, 20: 98594368,
      25: 129454936, 30: 100710906, 35: 96972908, 40: 120968014, 45: 125209050, 50: 101080795,
      55: 80825388, 60: 80081360, 65: 51724028, 70: 33968863, 75: 23974200, 80: 21617564}

mixing:
  schools: {2020-03-17: 0, 2020-06-25: 0.2, 2020-07-16: 0.35, 2020-07-23: 1, 2020-10-14: 0.64,
    2020-11-09: 0, 2021-03-07: 0.5, 2021-04-04: 1, 2021-05-02: 0}
  microdistancing: {level: microdistancing, midpoint: 2021-02-01, rate: 0.1}
  current_days: 1  # as published; a single day depends on the weekday, so the default is 7

strains:
  wild: {}
  voc:
    transmissibility: voc_transmissibility
    seeding: {start: voc_start, days: 10, daily: 1, per: age_band}

vaccination:
  effects_on: odds
  strata:
    vaccinated: {dose: 1, efficacy: vaccine_efficacy, infection_share: vaccine_infection_share}

targets:
  notifications: {data: cases, from: 2020-07-28, to: 2021-05-30, likelihood: pseudo}
  icu_occupancy:
    {data: icu, from: 2020-07-28, to: 2021-05-30, likelihood: pseudo, trailing_mean: 7, every: 7}
  deaths:
    {data: deaths, from: 2020-07-28, to: 2021-05-30, likelihood: pseudo, trailing_mean: 7, every: 7}

parameters:
  incubation_days: {normal: [5.5, 0.97], min: 1}
  active_days: {normal: [6.5, 0.77], min: 4}
  contact_rate: {uniform: [0.015, 0.04]}
  infectious_seed: {uniform: [75, 225]}
  detection_at_reference: {uniform: [0.005, 0.02]}
  microdistancing: {uniform: [0.05, 0.5]}
  ifr_adjuster: {uniform: [0.1, 1]}
  symptomatic_adjuster: {uniform: [0.5, 1.5]}
  icu_share: {uniform: [0.05, 0.15]}
  asymptomatic_infectiousness: {uniform: [0.15, 0.6]}
  voc_transmissibility: {uniform: [1, 1.7]}
  voc_start: {uniform: [2020-10-26, 2021-02-03]}
  vaccine_efficacy: 0.75
  vaccine_infection_share: 0.7

calibration:
  sampler: metropolis
  # The projections are so wide that a barely converged fit can leave their medians 10% off.
  warmup: 8000
  min_draws: 40000

scenarios: [S1, S2, S3, S4, S5, S6]

sensitivity:
  vary:
    coverage: {uniform: [0, 1]}
    vaccine_efficacy: {uniform: [0, 1]}
    vaccine_infection_share: {beta: [13.58, 5.82]}

optimise:
  scenario: S3
  # Per person vaccinated and per reported case, as in Waseel et al. 2024.
  costs: {currency: MYR, vaccination: 77.35, case: 846.10}
  # Mid-band, both sexes, from a life table on Malaysia's 2020 death rates (UN WPP 2024).
  life_expectancy: &years_left {0: 74.1, 5: 69.2, 10: 64.2, 15: 59.3, 20: 54.5, 25: 49.6, 30: 44.9,
    35: 40.2, 40: 35.6, 45: 31.1, 50: 26.9, 55: 22.8, 60: 19.0, 65: 15.4, 70: 12.2,
    75: 8.1}

# As in `optimise`, a case has one price, hospital days and tests have none, and nothing is
# discounted. A figure without a source is our assumption.
costs:
  currency: MYR
  dose: [77.35, "Waseel et al. 2024, per person vaccinated"]
  case: [846.10, "Waseel et al. 2024, per reported case"]
  life_expectancy: [*years_left, "Life table on Malaysia's 2020 death rates, UN WPP 2024"]
  illness_weight: [0.051, &weights "BMC Public Health, doi:10.1186/s12889-021-11893-4, Table 1"]
  ward_weight: [0.133, *weights]
  icu_weight: [0.655, *weights]
  lasting_weight: [0.219, *weights]
  illness_days: 7
  lasting_share: 5%
  lasting_days: 28
  treatment: 1000
  measures_day_per_person: 20
  willingness_to_pay: 45000
