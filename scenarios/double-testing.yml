title: Twice as many tests
testing: {times: 2}
