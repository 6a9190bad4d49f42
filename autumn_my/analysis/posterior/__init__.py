"""Using a posterior: whether it suits a study, and taking draws from it."""
