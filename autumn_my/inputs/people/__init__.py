"""Who lives in the region, and who meets whom."""
