title: Nine in ten die when they find no ICU bed
disease: {overflow_death: 90%}  # an assumption
