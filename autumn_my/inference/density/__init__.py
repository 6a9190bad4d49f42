"""Priors and likelihoods, joined into the density that samplers see."""
