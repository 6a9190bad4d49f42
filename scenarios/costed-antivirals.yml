extends: antivirals
title: Antivirals, with what they cost per DALY averted
costs: {treatment: 1200, willingness_to_pay: 45000}  # assumptions, on top of the study's costs
