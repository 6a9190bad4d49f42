# The published model on one state's own population, mobility and cases.
extends: paper
title: Selangor to June 2021, as published
notes:
  - >-
    This is the published model, fitted to daily cases alone with a weak likelihood. Intervals are
    wide, and ICU use and deaths rest on their priors. Until July 2021 only national tests were
    published, so the state is given the national rate per person.
region: Selangor
start: 2020-09-06
icu_capacity: null

data:
  population: dosm
  icu_capacity: moh

targets:
  notifications: {from: 2020-09-26}
  icu_occupancy: null
  deaths: null

parameters:
  contact_rate: {uniform: [0.015, 0.06]}
  infectious_seed: {uniform: [125, 240]}
  microdistancing: {uniform: [0.05, 0.6]}
