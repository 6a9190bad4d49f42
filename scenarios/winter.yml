title: Transmission is a fifth higher in January, and a fifth lower in July
seasonality: {amplitude: 0.2, peak: 2022-01-15}
