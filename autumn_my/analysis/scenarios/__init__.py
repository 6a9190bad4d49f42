"""Batches of scenarios on shared draws, and their summary."""
