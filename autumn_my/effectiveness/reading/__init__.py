"""Reading records: their columns, vaccination status and covariates."""
