"""From scenario files to the batch that is run: layers, grids and comparators."""
