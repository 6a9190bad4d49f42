"""The report. Each of `sections` turns result files into blocks, which `page` lays out."""
