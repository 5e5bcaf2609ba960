"""Probabilistic seismic hazard maps from ordinary GIS layers."""

__version__ = "0.1.0"
