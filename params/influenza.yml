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
  coverage:
    file:
      - flu/Age_Specific_Coverage_Flu_RD1_2022_23_Sc_A_B_C_D.csv
      - flu/Age_Specific_Coverage_Flu_RD4_2023_24_Sc_A_B_C_D_E_F.csv
      - flu/Age_Specific_Coverage_Flu_RD1_2024_25_Sc_A_B_C_D_E_F.csv
      - flu/Age_Specific_Coverage_Flu_RD1_2025_26_Sc_A_B.csv
    # The usual level in each file. The first has only a higher and a lower one, so it is their mean.
    column: [Boost.coverage.rd1.sc_A_B, Boost.coverage.rd1.sc_C_D, flu.coverage.rd4.sc_C_D,
      flu.coverage.rd2425.sc_C_D, flu.coverage.rd2526.sc_A]
    date: Week_Ending_Sat
    age: Age
    region_column: Geography
    scale: 0.01
  population:
    file: flu/Age_Specific_Coverage_Flu_RD1_2025_26_Sc_A_B.csv
    column: Population
    age: Age
    region_column: Geography
    country: US
  contacts: {preset: prem2021, country: US}

seasons:
  every: 364  # so each begins on a Sunday in mid-August
  sd: {transmissibility: 0.02, immunity: 0.08, severity: 0.38, timing: 22}
  curve: {every: 28, sd: 0.08}

seasonality: {amplitude: seasonal_amplitude, peak: seasonal_peak}

disease:
  incubation_days: 1.6  # with the next, a generation takes about three days
  active_days: 2.7
  asymptomatic_infectiousness: 0.6
  stays: {before_ward: 3.5, ward: 4.5}
  initial: {infected: 100, per: million, immune_share: immune_share, classes: by_severity}
  reinfection: {immunity_days: 730}  # it also stands for the other subtypes
  # By age: 0-4, 5-9, ... 75+. Admissions are then bent to the record by `age_curves`.
  susceptibility: [1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1]
  symptomatic: [0.6, 0.6, 0.6, 0.6, 0.6, 0.6, 0.6, 0.6, 0.6, 0.6, 0.6, 0.6, 0.6, 0.6, 0.6, 0.6]
  hospitalised: [0.007, 0.003, 0.003, 0.004, 0.006, 0.006, 0.006, 0.006, 0.006, 0.006,
    0.01, 0.01, 0.02, 0.05, 0.09, 0.14]
  symptomatic_adjuster: 1
  hospital_adjuster: admission_odds
  # Cases, intensive care and deaths are not modelled.
  detection_at_reference: 0
  icu_share: 0
  ifr_adjuster: 1
  fatality: [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]

strains:
  influenza:
    seeding: {days: 10000, daily: imports, per: million}

vaccination:
  strata:
    vaccinated: {dose: 1, delay_days: 14}
    waned: {after_days: 180}
  vaccines:
    seasonal:
      source: >-
        The hub's round sets 50% against admission, and household studies give 20 to 30% against
        infection. These values have about those means at the height of a season.
      effects:  # `icu` covers every admission
        vaccinated: {infection: 0.32, icu: 0.56}
        waned: {infection: 0.12, icu: 0.4}

walks:
  passing: {every: 42, sd: 0.028, return_days: 45, goes_on: true}

age_curves:
  hospital: {knots: [2, 11, 35, 57, 75], sd: 0.6}

targets:
  admissions: {data: admissions, period: week}
  admissions_by_age: {data: admissions_by_age, period: whole, shares: true, dispersion: 0.002,
    optional: true}

parameters:
  contact_rate: {log_normal: [0.04, 0.2]}
  immune_share: 0.33  # about a third, as the hub's round has it
  admission_odds: {log_normal: [0.8, 0.35]}
  imports: {log_normal: [5, 0.7]}
  seasonal_amplitude: {beta: [3, 14]}
  seasonal_peak: {normal: [2023-01-05, 25]}

scenarios: [usual, low, none]

outputs: [admissions, infections, hospital_occupancy, susceptible_share, vaccinated_share, doses,
  reproduction_number]
age_groups: [0, 5, 18, 50, 65]

sensitivity:
  scenario: usual
  measure: total
  draws: 300

# To submit, give `model` the name that your team has registered with the hub.
hub:
  model: autumn-influenza
  tasks: flu/tasks.json
  targets: {admissions: inc hosp, susceptible_share: S0}
  scenarios: {usual: A-2025-07-29, low: B-2025-07-29, none: C-2025-07-29}
  age_groups: [0-4, 5-17, 18-49, 50-64, 65-130]
  round_after_days: 1
  format: parquet

calibration:
  sampler: laplace
  draws: 100
  starts: 2

downloads:
  hub:
    publisher: CDC figures, compiled by the US Flu Scenario Modeling Hub (MIDAS Network)
    terms: MIT licence
    address: https://raw.githubusercontent.com/midas-network/flu-scenario-modeling-hub/main/
    files:
      flu/time-series.csv: target-data/time-series.csv
      flu/tasks.json: hub-config/tasks.json
  coverage:
    publisher: CDC figures, compiled by the US Flu Scenario Modeling Hub (MIDAS Network)
    terms: MIT licence
    address: https://raw.githubusercontent.com/midas-network/flu-scenario-modeling-hub_resources/main/
    files:
      flu/Age_Specific_Coverage_Flu_RD1_2022_23_Sc_A_B_C_D.csv:
        Rd1_datasets/Age_Specific_Coverage_Flu_RD1_2022_23_Sc_A_B_C_D.csv
      flu/Age_Specific_Coverage_Flu_RD4_2023_24_Sc_A_B_C_D_E_F.csv:
        Rd4_datasets/Age_Specific_Coverage_Flu_RD4_2023_24_Sc_A_B_C_D_E_F.csv
      flu/Age_Specific_Coverage_Flu_RD1_2024_25_Sc_A_B_C_D_E_F.csv:
        Rd5_datasets/Age_Specific_Coverage_Flu_RD1_2024_25_Sc_A_B_C_D_E_F.csv
      flu/Age_Specific_Coverage_Flu_RD1_2025_26_Sc_A_B.csv:
        Rd6_datasets/Age_Specific_Coverage_Flu_RD1_2025_26_Sc_A_B.csv

# The hub labels its rows by FIPS code.
places:
  United States: [US, USA]
  Alabama: [AL, "01", US-AL]
  Alaska: [AK, "02", US-AK]
  Arizona: [AZ, "04", US-AZ]
  Arkansas: [AR, "05", US-AR]
  California: [CA, "06", US-CA]
  Colorado: [CO, "08", US-CO]
  Connecticut: [CT, "09", US-CT]
  Delaware: [DE, "10", US-DE]
  District of Columbia: [DC, "11", US-DC]
  Florida: [FL, "12", US-FL]
  Georgia: [GA, "13", US-GA]
  Hawaii: [HI, "15", US-HI]
  Idaho: [ID, "16", US-ID]
  Illinois: [IL, "17", US-IL]
  Indiana: [IN, "18", US-IN]
  Iowa: [IA, "19", US-IA]
  Kansas: [KS, "20", US-KS]
  Kentucky: [KY, "21", US-KY]
  Louisiana: [LA, "22", US-LA]
  Maine: [ME, "23", US-ME]
  Maryland: [MD, "24", US-MD]
  Massachusetts: [MA, "25", US-MA]
  Michigan: [MI, "26", US-MI]
  Minnesota: [MN, "27", US-MN]
  Mississippi: [MS, "28", US-MS]
  Missouri: [MO, "29", US-MO]
  Montana: [MT, "30", US-MT]
  Nebraska: [NE, "31", US-NE]
  Nevada: [NV, "32", US-NV]
  New Hampshire: [NH, "33", US-NH]
  New Jersey: [NJ, "34", US-NJ]
  New Mexico: [NM, "35", US-NM]
  New York: [NY, "36", US-NY]
  North Carolina: [NC, "37", US-NC]
  North Dakota: [ND, "38", US-ND]
  Ohio: [OH, "39", US-OH]
  Oklahoma: [OK, "40", US-OK]
  Oregon: [OR, "41", US-OR]
  Pennsylvania: [PA, "42", US-PA]
  Rhode Island: [RI, "44", US-RI]
  South Carolina: [SC, "45", US-SC]
  South Dakota: [SD, "46", US-SD]
  Tennessee: [TN, "47", US-TN]
  Texas: [TX, "48", US-TX]
  Utah: [UT, "49", US-UT]
  Vermont: [VT, "50", US-VT]
  Virginia: [VA, "51", US-VA]
  Washington: [WA, "53", US-WA]
  West Virginia: [WV, "54", US-WV]
  Wisconsin: [WI, "55", US-WI]
  Wyoming: [WY, "56", US-WY]
