extends: paper-selangor
title: Kuala Lumpur to June 2021, as published
region: Kuala Lumpur
start: 2020-10-06

targets:
  notifications: {from: 2020-10-26}

parameters:
  infectious_seed: {uniform: [75, 225]}
  voc_start: {uniform: [2020-10-26, 2021-02-23]}
