"""A study and its data as the SEIRV model takes them."""
