"""Finding the posterior's mode. Start at `search.find_mode`."""
