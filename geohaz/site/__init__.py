"""Transfer functions of the sediments beneath a site."""
