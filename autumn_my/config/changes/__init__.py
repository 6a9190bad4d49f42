"""The blocks of a scenario: one file for each kind of change."""
