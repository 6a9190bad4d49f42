"""Learning, during warm-up, coordinates in which chains mix well."""
