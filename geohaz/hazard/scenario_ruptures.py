"""One earthquake: where it is put on its source, and its distances from sites."""

import math
from dataclasses import dataclass, fields, replace

import numpy as np
import shapely

from geohaz.arrays import Bools, Floats
from geohaz.gmm.base import Ground, Scenarios
from geohaz.hazard.floating import FloatingRuptures
from geohaz.hazard.rectangles import Rectangles
from geohaz.model.epicentres import Points, RuptureStyle, Zone
from geohaz.model.faults import Fault
from geohaz.model.ground_motion import GmmClass
from geohaz.model.recurrence import Recurrence
from geohaz.model.scaling import WHOLE
from geohaz.sphere import (
    HALF_WAY_ROUND_KM,
    KM_PER_DEG,
    arc_km,
    coordinates,
    local_frames,
    normalised,
    unit_vectors,
)

_COLUMNS = [field.name for field in fields(Scenarios) if field.name != "ground"]
_SMALLEST_KM = 0.01


@dataclass(frozen=True)
class Epicentre:
    lon: float
    lat: float
    style: RuptureStyle


@dataclass(frozen=True)
class Earthquake:
    """A rupture of the whole of a fault, or one around an epicentre."""

    mag: float
    rupture: Fault | Epicentre
    gmm_class: GmmClass

    def seen_from(self, lon: Floats, lat: Floats, ground: Ground) -> Scenarios:
        """One scenario a site, however far. A rupture of random strike points at each site."""
        anywhere = replace(
            self.gmm_class, max_distance_km=HALF_WAY_ROUND_KM, max_distance_to="rjb", reach_by_mag=()
        )
        once, sites, rupture = Recurrence.of([self.mag], [1.0]), unit_vectors(lon, lat), self.rupture
        if isinstance(rupture, Fault):
            whole = replace(rupture, scaling=WHOLE, mesh_km=0.0, depth_pdf=())
            batches = FloatingRuptures([(whole, once)], anywhere).seen_from(sites)
        else:
            frame = local_frames([rupture.lon], [rupture.lat])
            batches = Rectangles(rupture.style, once, anywhere).seen_from(sites, frame, np.ones(1))
        columns = {name: np.full(len(sites), np.nan) for name in _COLUMNS}
        for batch in batches:
            found, site = batch.scenarios(ground), batch.site[: batch.count]
            order = np.lexsort((found.rrup_km, site))
            nearest = order[np.unique(site[order], return_index=True)[1]]
            for name, column in columns.items():
                column[site[nearest]] = getattr(found, name)[nearest]
        return Scenarios(**columns, ground=ground)

    def reaches(self, seen: Scenarios) -> Bools:
        """Whether each site is within the model's distance limit."""
        distance_km = seen.rrup_km if self.gmm_class.max_distance_to == "rrup" else seen.rjb_km
        return np.asarray(distance_km <= self.gmm_class.max_distance_km)


def joined(parts: list[Scenarios]) -> Scenarios:
    """Several lots of scenarios on one ground, as one."""
    columns = {name: np.concatenate([getattr(part, name) for part in parts]) for name in _COLUMNS}
    return Scenarios(**columns, ground=parts[0].ground)


def typical_style(style: RuptureStyle) -> RuptureStyle:
    """The likeliest plane, at the mean depth and the median size."""
    plane = max(style.planes, key=lambda one: one.weight)
    plane = replace(plane, weight=1.0, scaling=replace(plane.scaling, sigma=0.0))
    depth_km = float(np.dot(style.depths_km, style.depth_weights))
    return replace(style, depths_km=(depth_km,), depth_weights=(1.0,), planes=(plane,))


def nearest_epicentre(place: Zone | Points, lon: float, lat: float) -> tuple[float, float]:
    """The point of a zone, or of its cells or points that have earthquakes, that is nearest a site."""
    site = unit_vectors(lon, lat)
    if isinstance(place, Zone):
        if shapely.intersects_xy(place.polygon, lon + np.array([-360, 0, 360]), lat).any():
            return lon, lat
        feet = np.concatenate([_feet(ring, site) for ring in place.rings])
        x, y = coordinates(feet[np.argmax(feet @ site)])
        return float(x), float(y)
    half_lat = place.north_km / (2 * KM_PER_DEG)
    half_lon = place.east_km / (2 * KM_PER_DEG * np.cos(np.radians(place.lat)))
    x = place.lon + np.clip((lon - place.lon + 180) % 360 - 180, -half_lon, half_lon)
    y = place.lat + np.clip(lat - place.lat, -half_lat, half_lat)
    best = np.argmax(np.where(place.factor > 0, unit_vectors(x, y) @ site, -2))
    return float(x[best]), float(y[best])


def middle_of(place: Zone | Points) -> tuple[float, float]:
    """The epicentre nearest the centre of a source's earthquakes."""
    if isinstance(place, Zone):
        return nearest_epicentre(place, place.polygon.centroid.x, place.polygon.centroid.y)
    lon, lat = coordinates(place.factor @ unit_vectors(place.lon, place.lat))
    return nearest_epicentre(place, float(lon), float(lat))


def part_of(fault: Fault, mag: float, near: tuple[float, float] | None = None) -> Fault:
    """What one earthquake breaks, from the fault's top down: around its middle, or as near a place as fits."""
    ((length_km, width_km, _),) = replace(fault.scaling, sigma=0.0).sizes(
        mag, fault.length_km, fault.width_km
    )
    length_km, width_km = max(length_km, _SMALLEST_KM), max(width_km, _SMALLEST_KM)
    vertices, middle_km = fault.vertices, fault.length_km / 2
    along_km = np.concatenate([[0], np.cumsum(arc_km(vertices[:-1], vertices[1:]))])
    if near:
        feet = _feet(vertices, site := unit_vectors(*near))
        piece = np.argmax(feet @ site)
        middle_km = along_km[piece] + arc_km(vertices[piece], feet[piece])
    start_km = min(max(middle_km - length_km / 2, 0), fault.length_km - length_km)
    inner = along_km[(along_km > start_km) & (along_km < start_km + length_km)]
    stops_km = [start_km, *inner, start_km + length_km]
    lon, lat = coordinates(np.transpose([np.interp(stops_km, along_km, axis) for axis in vertices.T]))
    return replace(
        fault,
        trace=tuple(zip(lon.tolist(), lat.tolist(), strict=True)),
        bottom_km=fault.top_km + width_km * math.sin(math.radians(fault.dip_deg)),
    )


def _feet(line: Floats, site: Floats) -> Floats:
    """The point of each piece of a line of unit vectors that is nearest a site."""
    start, run = line[:-1], np.diff(line, axis=0)
    middle = normalised(start + run / 2)
    # Seen from the Earth's centre a great circle is straight, so the foot is found on the chord.
    pole = np.cross(start, run)
    foot = site - pole * ((pole @ site) / np.maximum((pole**2).sum(axis=1), 1e-30))[:, None]
    height = np.maximum((foot * middle).sum(axis=1), 1e-9) / (start * middle).sum(axis=1)
    share = ((foot / height[:, None] - start) * run).sum(axis=1) / np.maximum((run**2).sum(axis=1), 1e-30)
    return normalised(start + np.clip(share, 0, 1)[:, None] * run)
