"""Approximate posteriors, built around the mode."""
