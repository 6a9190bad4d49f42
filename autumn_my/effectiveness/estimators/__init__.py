"""One file for each study design."""
