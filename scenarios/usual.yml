title: Usual coverage
rollout: {campaign: 1}
