"""Invented studies and scenarios, as plain dicts, and the means to run them in the package."""
