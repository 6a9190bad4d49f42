"""Markov chain samplers, and running their chains."""
