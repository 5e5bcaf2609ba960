"""The USGS 2018 model of the central and eastern United States, in the XML of nshmp-haz."""

from geohaz.io.usgs.importer import import_usgs

__all__ = ["import_usgs"]
