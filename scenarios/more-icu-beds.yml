extends: icu-overflow
title: 600 more ICU beds, two months after the cut-off
icu_capacity: {add: 600, from: +62 days}
compare_with: icu-overflow
