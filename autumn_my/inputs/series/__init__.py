"""Dated inputs: counts, shares, mobility and doses."""
