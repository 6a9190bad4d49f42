"""The regressions and intervals that the estimators share."""
