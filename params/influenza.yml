# Seasonal influenza in the United States, as the US Flu Scenario Modeling Hub set it for 2025-26.
# Values without a source are our assumptions.
title: Influenza admissions in the 2025-26 season
region: United States
start: 2022-08-13
cutoff: 2025-08-09
end: 2026-06-06

data:
  admissions:
    file: flu/time-series.csv
    column: observation
    region_column: location
    where: {target: inc hosp, age_group: 0-130}
    period: week
  admissions_by_age:
    file: flu/time-series.csv
    column: observation
    age: age_group
    region_column: location
    where: {target: inc hosp, age_group: [0-4, 5-17, 18-49, 50-64, 65-130]}
    period: week
  population: un_wpp
  contacts: {preset: prem2021, country: US}

seasons:
  every: 364
  sd: {transmissibility: 0.04, immunity: 0.1, severity: 0.25, timing: 18}

seasonality: {amplitude: seasonal_amplitude, peak: seasonal_peak}

disease:
  incubation_days: 1.6
  active_days: 2.7
  asymptomatic_infectiousness: 0.6
  isolated_infectiousness: 0.2
  symptomatic_adjuster: 1
  hospital_adjuster: admission_odds
  ifr_adjuster: 0
  icu_share: 0
  detection_at_reference: 0
  detection_among: not_admitted
  stays: {before_ward: 3.5, ward: 4.5}
  initial: {infected: 50, per: million, immune_share: immune_share, classes: by_severity}
  susceptibility: [1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1]
  symptomatic: [0.6, 0.6, 0.6, 0.6, 0.6, 0.6, 0.6, 0.6, 0.6, 0.6, 0.6, 0.6, 0.6, 0.6, 0.6, 0.6]
  hospitalised: [0.007, 0.0027, 0.0027, 0.004, 0.0056, 0.0056, 0.0056, 0.0056, 0.0056, 0.0056,
    0.0106, 0.0106, 0.0106, 0.09, 0.09, 0.09]

strains:
  influenza:
    seeding: {days: 10000, daily: imports, per: million}

vaccination:
  strata:
    vaccinated: {dose: 1, delay_days: 14}
    waned: {after_days: 180}
  vaccines:
    seasonal:
      effects:
        vaccinated: {infection: 0.3, icu: 0.55}
        waned: {infection: 0.12, icu: 0.4}

walks:
  passing: {every: 28, sd: 0.04, return_days: 60, goes_on: true}

age_curves:
  hospital: {knots: [2, 11, 35, 57, 75], sd: 0.6}

targets:
  admissions: {data: admissions, period: week}
  admissions_by_age: {data: admissions_by_age, period: whole, shares: true, dispersion: 0.002,
    optional: true}

parameters:
  contact_rate: {log_normal: [0.033, 0.15]}
  immune_share: {beta: [33, 67]}
  admission_odds: {log_normal: [1, 0.6]}
  imports: {log_normal: [15, 1]}
  seasonal_amplitude: {beta: [6, 24]}
  seasonal_peak: {normal: [2022-12-15, 25]}

scenarios: [usual, low, none]

calibration:
  sampler: laplace
