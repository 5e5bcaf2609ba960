"""NGA-East as the USGS national model uses it, with Vs30 and Coastal Plain amplification."""
