"""Files that a Hubverse hub accepts, and its tasks.json."""
