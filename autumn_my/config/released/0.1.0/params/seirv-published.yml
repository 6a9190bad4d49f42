# The estimates of Waseel, Streftaris, Rudrusamy and Dass, Infectious Disease Modelling (2024).
extends: seirv
title: SEIRV at the published estimates

# Published estimates exist only for the regions below: Malaysia, Selangor and Johor.
parameters:
  a0: null
  a1: null
  a2: null
  a3: null
  incubation_days: null
  infectious_days: null
  initial_exposed: null
  initial_infectious: null

regions:
  Malaysia:
    parameters:
      a0: -2.800367
      a1: 0.01179586
      a2: -6.699985e-5
      a3: 1.251495e-7
      incubation_days: 4.680573
      infectious_days: 12.82215
      initial_infectious: 20624.81
      initial_exposed: 14595.44
  Selangor:
    parameters:
      a0: -2.859259
      a1: 0.01305965
      a2: -5.49493e-5
      a3: 1.93258e-8
      incubation_days: 4.994595
      infectious_days: 12.19794
      initial_infectious: 9441.642
      initial_exposed: 5248.725
  Johor:
    parameters:
      a0: -3.090414
      a1: 0.01240119
      a2: -3.829866e-5
      a3: 0
      incubation_days: 5.103786
      infectious_days: 13.10336
      initial_infectious: 5840.989
      initial_exposed: 227.1173
