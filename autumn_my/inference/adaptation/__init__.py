"""Fitting, during warm-up, a transport map under which chains mix well."""
