"""Costs and DALYs, as both scenarios and plans count them."""
