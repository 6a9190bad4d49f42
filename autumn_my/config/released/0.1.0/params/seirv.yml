# Waseel, Streftaris, Rudrusamy and Dass, Infectious Disease Modelling (2024), fitted afresh.
# The dates, populations, vaccine and costs are the article's. The priors are ours, and wide.
title: SEIRV, fitted to new cases and recoveries
notes:
  - >-
    One population, in which every infection is a reported case and every dose reaches a
    susceptible person. β(t) is a fitted curve that does not respond to the roll-out.
model: seirv
region: Malaysia
start: 2021-02-24
cutoff: 2021-11-01
end: 2021-11-01

data:
  cases: moh
  recoveries: moh
  active: moh
  fully_vaccinated: moh
  population: dosm

seirv:
  waning: inflow  # as published; `return` is the sounder model
  trapezoid:
    start: 21.5
    plateau_start: 115.5
    plateau_days: 60
    end: 245.5
    sweep: [85.5, 95.5, 105.5, 115.5, 125.5, 135.5, 145.5]
  costs: {person_vaccinated: 77.35, case: 846.10, currency: MYR}

targets:
  notifications: {data: cases, from: 2021-02-25, likelihood: negative_binomial}
  recoveries: {data: recoveries, from: 2021-02-25, likelihood: negative_binomial}

parameters:
  a0: {normal: [-2.5, 1]}
  a1: {normal: [0, 0.03]}
  a2: {normal: [0, 3.0e-4]}
  a3: {normal: [0, 1.0e-6]}
  incubation_days: {log_normal: [5, 0.5], min: 1}
  infectious_days: {log_normal: [12, 0.5], min: 1}
  initial_exposed: {log_normal: [2000, 2]}
  initial_infectious: {log_normal: [5000, 2]}
  vaccine_efficacy: 0.75
  waning_rate: 0.0026

calibration:
  sampler: importance

scenarios: [no-vaccination, 30-days-earlier]

regions:
  Malaysia:
    data: {population: null}
    seirv: {population: 32657100}
  Selangor:
    data: {population: null}
    seirv: {population: 6555100}
  Johor:
    data: {population: null}
    seirv: {population: 3794200}
    parameters: {a3: 0}
