"""The `[site]` table of `model.toml`, and its rasters."""

import math
from collections.abc import Sequence
from pathlib import Path

from geohaz.core.errors import GeohazError, warn
from geohaz.core.quantities import THICKNESS, VS30, Z1P0, Z2P5, Quantity
from geohaz.gmm.base import Ground, GroundMotionModel
from geohaz.io.model import schema
from geohaz.model.conditions import Condition, SiteField, warn_if_unread
from geohaz.site.column import HalfSpace, Layer
from geohaz.site.response import SiteResponse

_COLUMN = {"thickness", "layers", "half_space"}
_SPECTRUM = {"pga_mag", "pga_distance_km", "spectrum", "gmm_class"}
_RASTERS = {"vs30_m_s": "vs30", "z1p0_km": "z1p0", "z2p5_km": "z2p5"}  # by the constant that each replaces
_SITE_TERMS = {*_RASTERS, *_RASTERS.values()}
# What each method needs, and what else it takes.
_KEYS = {
    "quarter-wavelength": (_COLUMN, _SPECTRUM),
    "layered": (_COLUMN, _SPECTRUM),
    "coastal-plain": ({"thickness"}, _SITE_TERMS),
    "vs30": (set(), _SITE_TERMS),
}


def read_soil(
    site: schema.Site, gmms: Sequence[GroundMotionModel], rock: Ground, folder: Path
) -> tuple[Condition, list[Path]]:
    """The soil condition, and the files that it came from."""
    given = site.model_fields_set - {"method"}
    method = site.method or ("vs30" if given and given <= _SITE_TERMS else "quarter-wavelength")
    needed, optional = _KEYS[method]
    problems = [f'{key} is missing, and method = "{method}" needs it.' for key in sorted(needed - given)]
    problems += [
        f'{key} is not a setting of method = "{method}".' for key in sorted(given - needed - optional)
    ]
    problems += [
        f"give either {constant}, or a raster in [site.{raster}]."
        for constant, raster in _RASTERS.items()
        if {constant, raster} <= given or (method == raster and not given)
    ]
    if method == "coastal-plain" or (method == "vs30" and given & {"vs30", "vs30_m_s"}):
        term = "Coastal Plain" if method == "coastal-plain" else "Vs30"
        problems += [
            f"{gmm.name} has no {term} term. Use models that have one (see `geohaz gmm`), or layers."
            for gmm in gmms
            if not (gmm.uses_sediment if method == "coastal-plain" else gmm.uses_vs30)
        ]
    if problems:
        raise GeohazError(*problems)
    files = [folder / source.file for source in (site.thickness, site.vs30, site.z1p0, site.z2p5) if source]
    vs30 = _vs30(site, folder)
    depths = [_depth(Z1P0, site.z1p0_km, site.z1p0, folder), _depth(Z2P5, site.z2p5_km, site.z2p5, folder)]
    warn_if_unread((depth.quantity for depth in depths if depth), gmms)
    soil = Condition(
        name="soil",
        base=Ground(vs30_measured=False)
        if vs30
        else rock,  # the rock's basin depths do not suit another Vs30
        fields=tuple(filter(None, (_thickness(site.thickness, folder), vs30, *depths))),
        response=_response(site, gmms, rock),
        region=site.spectrum,
        gmm_class=site.gmm_class,
        follows_rock=not vs30,
    )
    return soil, files


def _response(site: schema.Site, gmms: Sequence[GroundMotionModel], rock: Ground) -> SiteResponse | None:
    if not site.half_space:
        return None
    if any(gmm.uses_vs30 for gmm in gmms) and not 2 / 3 < rock.vs30_m_s / site.half_space.vs_m_s < 1.5:
        warn(
            f"the site's half-space has {site.half_space.vs_m_s:g} m/s, but the rock motion is for Vs30 "
            f"{rock.vs30_m_s:g} m/s. Make them alike, or part of the amplification is missed or counted twice."
        )
    layers = tuple(
        Layer(layer.vs_m_s, layer.density_kg_m3, layer.q, layer.thickness_m) for layer in site.layers
    )
    half_space = HalfSpace(site.half_space.vs_m_s, site.half_space.density_kg_m3)
    return SiteResponse(
        layers, half_space, site.pga_mag, site.pga_distance_km, site.method or "quarter-wavelength"
    )


def _thickness(source: schema.Thickness | None, folder: Path) -> SiteField | None:
    if not source:
        return None
    from geohaz.io.gis.rasters import read_thickness  # rasterio is slow to import

    raster = read_thickness(folder / source.file, unit=source.unit, band=source.band, crs=source.crs)
    return SiteField(THICKNESS, raster, source.file, source.missing_m)


def _depth(
    depth: Quantity, constant_km: float | None, source: schema.DepthRaster | None, folder: Path
) -> SiteField | None:
    missing_km = source.missing_km if source else constant_km
    if isinstance(missing_km, str):
        if missing_km != "default":
            raise GeohazError(
                f'{depth.fallback} is "{missing_km}". Give a depth in km, or "default" for each ground-motion '
                "model's own."
            )
        missing_km = math.nan
    depth.stated(missing_km, 1)
    if not source:
        return None if constant_km is None else SiteField(depth, None, depth.key, constant_km)
    from geohaz.io.gis.rasters import read_basin_depth

    raster = read_basin_depth(folder / source.file, depth, unit=source.unit, band=source.band, crs=source.crs)
    return SiteField(depth, raster, source.file, missing_km)


def _vs30(site: schema.Site, folder: Path) -> SiteField | None:
    if not (source := site.vs30):
        return None if site.vs30_m_s is None else SiteField(VS30, None, "vs30_m_s", site.vs30_m_s)
    from geohaz.io.gis.rasters import read_vs30

    raster = read_vs30(folder / source.file, band=source.band, crs=source.crs)
    return SiteField(VS30, raster, source.file, source.missing_m_s)
