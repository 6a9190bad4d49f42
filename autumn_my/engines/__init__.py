"""Each model behind one interface, from a study and its data to arrays."""
