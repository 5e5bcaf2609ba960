"""The hazard integral: compiled kernels, exceedance tables and curves."""
