"""Finding, by running them, the keys and the scenarios that make no difference."""
