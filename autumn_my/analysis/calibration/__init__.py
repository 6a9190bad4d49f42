"""Fitting a study to its targets, and checking the fit."""
