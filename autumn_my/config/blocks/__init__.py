"""The blocks of a study, one file for each."""
