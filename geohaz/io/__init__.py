"""Layers and tables in, rasters and results out."""
