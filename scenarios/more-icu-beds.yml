extends: icu-overflow
title: 600 more ICU beds from September 2021
icu_capacity: {add: 600, from: 2021-08-31}
compare_with: icu-overflow
