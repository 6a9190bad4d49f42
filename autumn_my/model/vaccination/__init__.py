"""Doses and waning, decided within each step from the people that the model has."""
