"""A study and its data as the age-stratified model takes them."""
