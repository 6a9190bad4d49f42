extends: paper-selangor
title: Johor to June 2021, as published
region: Johor
start: 2020-10-16

targets:
  notifications: {from: 2020-11-05}

parameters:
  contact_rate: {uniform: [0.015, 0.045]}
  infectious_seed: {uniform: [15, 125]}
  voc_transmissibility: {uniform: [1, 2.1]}
  voc_start: {uniform: [2020-09-06, 2021-01-09]}
