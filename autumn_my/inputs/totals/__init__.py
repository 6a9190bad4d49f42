"""Telling totals from their parts, by name and by numbers, so that nobody is counted twice."""
