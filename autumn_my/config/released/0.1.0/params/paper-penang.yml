extends: paper-selangor
title: Penang to June 2021, as published
region: Penang
start: 2020-10-06

targets:
  notifications: {from: 2020-10-16}

parameters:
  infectious_seed: {uniform: [65, 200]}
