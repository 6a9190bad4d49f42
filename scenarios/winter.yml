title: Transmission is a fifth higher in mid-January
seasonality: {amplitude: 0.2, peak: 2022-01-15}
