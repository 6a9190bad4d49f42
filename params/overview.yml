# Malaysia to June 2021 from one page of monthly figures: no data folder, no network.
title: Malaysia to June 2021, from monthly figures
notes:
  - >-
    This fit is coarse: it uses ten months of rounded totals and means. For daily data, run
    `autumn-my data fetch paper`, then `autumn-my run paper`.
  - >-
    A random walk on transmission follows what monthly mobility does not explain. Vaccination
    before July 2021 is left out, and one variant stands for both Beta and Delta.
region: Malaysia
start: 2020-08-31
cutoff: 2021-06-30
end: 2022-05-31
icu_capacity: 1250  # beds for COVID-19 at the cut-off, Ministry of Health

data:
  # Ministry of Health Malaysia, github.com/MoH-Malaysia/covid19-public, December 2023.
  cases:  # monthly totals
    period: month
    values: {2020-09-30: 1880, 2020-10-31: 20300, 2020-11-30: 34100, 2020-12-31: 47300,
      2021-01-31: 102000, 2021-02-28: 85800, 2021-03-31: 44700, 2021-04-30: 63200,
      2021-05-31: 164000, 2021-06-30: 180000}
  deaths:  # monthly totals, by date of death
    period: month
    values: {2020-09-30: 10, 2020-10-31: 130, 2020-11-30: 120, 2020-12-31: 130,
      2021-01-31: 400, 2021-02-28: 310, 2021-03-31: 140, 2021-04-30: 260,
      2021-05-31: 1620, 2021-06-30: 2500}
  icu:  # monthly means of the patients in intensive care
    period: month
    values: {2020-09-30: 10, 2020-10-31: 90, 2020-11-30: 120, 2020-12-31: 150,
      2021-01-31: 310, 2021-02-28: 330, 2021-03-31: 200, 2021-04-30: 280,
      2021-05-31: 780, 2021-06-30: 1140}
  tests:  # monthly totals of PCR and antigen tests, in thousands
    period: month
    scale: 1000
    values: {2020-08-31: 220, 2020-09-30: 280, 2020-10-31: 690, 2020-11-30: 790,
      2020-12-31: 1230, 2021-01-31: 2290, 2021-02-28: 1950, 2021-03-31: 1700,
      2021-04-30: 1980, 2021-05-31: 2940, 2021-06-30: 2640}
  # Google COVID-19 Community Mobility Reports: monthly means of the change in percent.
  # Other locations are the mean of retail, grocery and transit.
  mobility:
    period: month
    values:
      2020-08-31: {home: 6, work: -18, other_locations: -14}
      2020-09-30: {home: 6, work: -14, other_locations: -15}
      2020-10-31: {home: 13, work: -20, other_locations: -27}
      2020-11-30: {home: 17, work: -23, other_locations: -33}
      2020-12-31: {home: 12, work: -24, other_locations: -22}
      2021-01-31: {home: 18, work: -30, other_locations: -35}
      2021-02-28: {home: 18, work: -31, other_locations: -36}
      2021-03-31: {home: 10, work: -19, other_locations: -21}
      2021-04-30: {home: 11, work: -16, other_locations: -21}
      2021-05-31: {home: 21, work: -30, other_locations: -31}
      2021-06-30: {home: 32, work: -45, other_locations: -48}
  population:  # UN World Population Prospects 2019, for 2020, in thousands
    scale: 1000
    values: {0: 2635, 5: 2508, 10: 2446, 15: 2670, 20: 2863, 25: 2907, 30: 2930, 35: 2722,
      40: 2096, 45: 1895, 50: 1674, 55: 1472, 60: 1224, 65: 928, 70: 658, 75: 367, 80: 372}
  contacts: prem2021

mixing:  # as in Jayasundara et al., Epidemics 37 (2021) 100517
  schools: {2020-10-14: 0.64, 2020-11-09: 0, 2021-03-07: 0.5, 2021-04-04: 1, 2021-05-02: 0}
  microdistancing: {level: microdistancing, midpoint: 2021-02-01, rate: 0.1}

disease:
  initial: {classes: by_severity}

strains:
  wild: {}
  voc:
    transmissibility: voc_transmissibility
    hospital: voc_hospital
    death: voc_death
    seeding: {start: voc_start, days: 10, daily: 1, per: age_band}

vaccination:
  strata:
    vaccinated: {dose: 1, efficacy: vaccine_efficacy, infection_share: vaccine_infection_share}

walks:
  transmission: {every: 38, sd: 0.15}

targets:
  notifications: {data: cases, period: month, dispersion: dispersion}
  icu_occupancy: {data: icu, period: month, dispersion: dispersion}
  deaths: {data: deaths, period: month, dispersion: dispersion}

parameters:
  # Our priors, wide on purpose.
  contact_rate: {log_normal: [0.018, 0.4]}
  infectious_seed: {log_normal: [2000, 1.2]}
  detection_at_reference: {log_normal: [0.015, 0.5], max: 0.5}
  ifr_adjuster: {log_normal: [0.45, 0.6]}
  icu_share: {beta: [4, 30]}
  voc_transmissibility: {log_normal: [1.5, 0.15]}
  voc_hospital: {log_normal: [1.5, 0.5]}
  voc_death: {log_normal: [2, 0.6]}
  dispersion: {log_normal: [0.05, 1]}
  # Monthly figures say little about these, so they are the article's medians and assumptions.
  incubation_days: 5.51
  active_days: 6.55
  symptomatic_adjuster: 1.06
  asymptomatic_infectiousness: 0.407
  microdistancing: 0.228
  voc_start: 2020-12-09
  vaccine_efficacy: 0.75
  vaccine_infection_share: 0.7

scenarios: [S1, S2, S3, S4, S5, S6]

# A figure without a source is our assumption: a round number, to be replaced by your own.
costs:
  currency: MYR
  dose: [77.35, "Waseel et al. 2024, per person vaccinated"]  # here one dose is a whole course
  life_expectancy:
    - {0: 74.1, 5: 69.2, 10: 64.2, 15: 59.3, 20: 54.5, 25: 49.6, 30: 44.9, 35: 40.2, 40: 35.6,
      45: 31.1, 50: 26.9, 55: 22.8, 60: 19.0, 65: 15.4, 70: 12.2, 75: 8.1}
    - Life table on Malaysia's 2020 death rates, UN WPP 2024
  illness_weight: [0.051, &weights "BMC Public Health, doi:10.1186/s12889-021-11893-4, Table 1"]
  ward_weight: [0.133, *weights]
  icu_weight: [0.655, *weights]
  lasting_weight: [0.219, *weights]
  illness_days: 7
  lasting_share: 5%
  lasting_days: 28
  test: 50
  treatment: 1000
  case: 100  # care outside hospital
  ward_day: 500
  icu_day: 2500
  measures_day_per_person: 20
  willingness_to_pay: 45000
  cost_discount: 3%
  health_discount: 3%

sensitivity:
  vary:
    coverage: {uniform: [0, 1]}
    vaccine_efficacy: {uniform: [0, 1]}
    vaccine_infection_share: {beta: [13.58, 5.82]}
