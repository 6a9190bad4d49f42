"""From a study's source to the region's rows of its files."""
