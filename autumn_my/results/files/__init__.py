"""Results as netCDF, CSV and YAML."""
