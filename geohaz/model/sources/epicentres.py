"""Where the epicentres of distributed seismicity lie: at points, in cells, or over a zone."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
import shapely

from geohaz.core.arrays import Bools, Floats, Ints
from geohaz.core.sphere import (
    KM_PER_DEG,
    arc_km,
    coordinates,
    feet_on,
    normalised,
    ring_area_km2,
    unit_vectors,
)
from geohaz.model.recurrence import Recurrence
from geohaz.model.sources.zone_lattice import lattice_cells

_EDGE_TOLERANCE_KM = 0.02  # how far a zone's great-circle pieces may stray from the edge as drawn
_LONGEST_EDGE_KM = 100.0
_SAME_MAG = 1e-4  # a raster holds magnitudes in single precision
_SAMPLE_DEG = 0.05  # the widest step between a source's samples


@dataclass(frozen=True, eq=False)
class Points:
    """Epicentres, each with a factor on the source's rates. One with a size is spread over its cell.

    Each may have its own depth; and its own largest magnitude, or else a further factor `by_mag[point, i]` on
    the rate of each of `mags`.
    """

    lon: Floats
    lat: Floats
    factor: Floats
    east_km: Floats
    north_km: Floats
    depth_km: Floats | None = None
    max_mag: Floats | None = None
    by_mag: Floats | None = None
    mags: tuple[float, ...] = ()

    @classmethod
    def bare(cls, lon: Floats, lat: Floats, factor: Floats) -> "Points":
        return cls(lon, lat, factor, np.zeros(len(lon)), np.zeros(len(lon)))

    @property
    def outline(self) -> shapely.Geometry:
        closed = (
            np.append(degrees, degrees[0]) for degrees in (self.lon, self.lat)
        )  # a line needs two points
        return shapely.convex_hull(shapely.linestrings(*closed))

    @property
    def total_factor(self) -> float:
        return float(self.factor.sum())

    @property
    def middle(self) -> tuple[float, float]:
        lon, lat = coordinates(self.factor @ unit_vectors(self.lon, self.lat))
        return float(lon), float(lat)

    @cached_property
    def ball(self) -> tuple[Floats, float]:
        """A unit vector, and the distance from it in km that holds every epicentre."""
        return _ball(self.lon, self.lat, float((self.east_km + self.north_km).max()))

    @property
    def is_uniform(self) -> bool:
        """Whether the points differ only in rate."""
        return self.depth_km is None and self.max_mag is None and self.by_mag is None

    def describe(self) -> str:
        mags = "" if self.max_mag is None and self.by_mag is None else ", each with its own magnitudes"
        return f"{len(self.lon):,} point(s) or cell(s){mags}"

    def some(self, chosen: Bools | Ints, factor: Floats | float = 1.0) -> "Points":
        """These points with their depths, at their rates times a factor."""
        places = (self.lon[chosen], self.lat[chosen], self.factor[chosen] * factor)
        depth_km = None if self.depth_km is None else self.depth_km[chosen]
        return Points(*places, self.east_km[chosen], self.north_km[chosen], depth_km)

    def alike(self, recurrence: Recurrence) -> Iterator[tuple["Points", Recurrence]]:
        """The source's earthquakes, as sets of points that each have one shape of recurrence."""
        mags, rates = recurrence.mags, recurrence.rates_per_yr
        if self.by_mag is not None:
            for mag, rate in zip(mags, rates, strict=True):
                factor = self.by_mag[:, np.abs(np.array(self.mags) - mag).argmin()]
                yield self.some(factor > 0, factor[factor > 0]), Recurrence.of([mag], [rate])
        elif self.max_mag is not None:
            bins = self._bins(recurrence)
            for count in np.unique(bins[bins > 0]):
                yield self.some(bins == count), Recurrence(mags[:count], rates[:count])
        else:
            yield self, recurrence

    def having(self, mag: float | None) -> "Points":
        """The points that have earthquakes of this magnitude, if any do. With no magnitude, of the largest."""
        if self.by_mag is not None:
            present = np.flatnonzero(self.by_mag.any(axis=0))
            column = present[np.abs(np.array(self.mags)[present] - (mag or 10)).argmin()]
            return self.some(self.by_mag[:, column] > 0)
        if self.max_mag is not None:
            return self.some(self.max_mag + _SAME_MAG >= min(mag or 10, self.max_mag.max()))
        return self

    def rates_per_yr(self, recurrence: Recurrence) -> Floats:
        """Each point's share of the recurrence, before its factor: the rate up to its largest magnitude."""
        return np.asarray(np.append(0, np.cumsum(recurrence.rates_per_yr))[self._bins(recurrence)])

    def _bins(self, recurrence: Recurrence) -> Ints:
        assert self.max_mag is not None
        return np.searchsorted(recurrence.mags, self.max_mag + _SAME_MAG)

    def nearest(self, lon: float, lat: float, depth_km: Floats | float = 0.0) -> tuple[float, float, int]:
        """The point, or place in a cell, whose earthquakes at these depths are nearest; and its index."""
        half_lat = self.north_km / (2 * KM_PER_DEG)
        half_lon = self.east_km / (2 * KM_PER_DEG * np.cos(np.radians(self.lat)))
        x = self.lon + np.clip((lon - self.lon + 180) % 360 - 180, -half_lon, half_lon)
        y = self.lat + np.clip(lat - self.lat, -half_lat, half_lat)
        away_km = np.hypot(arc_km(unit_vectors(x, y), unit_vectors(lon, lat)), depth_km)
        best = int(np.argmin(np.where(self.factor > 0, away_km, np.inf)))
        return float(x[best]), float(y[best]), best

    def samples(self, site: Floats, reach_km: float) -> tuple[Floats, Floats, Floats]:
        """The points within reach, with cells cut into parts."""
        away_km = arc_km(unit_vectors(self.lon, self.lat), site)
        near = (away_km <= max(reach_km, away_km.min()) + self.north_km + self.east_km) & (self.factor > 0)
        count = min(max(math.ceil(self.north_km.max() / KM_PER_DEG / _SAMPLE_DEG - 1e-6), 1), 20)
        x, y = (axis.ravel()[:, None] for axis in np.meshgrid(*[(np.arange(count) + 0.5) / count - 0.5] * 2))
        lon = self.lon[near] + x * self.east_km[near] / KM_PER_DEG / np.cos(np.radians(self.lat[near]))
        lat = self.lat[near] + y * self.north_km[near] / KM_PER_DEG
        return lon.ravel(), lat.ravel(), np.tile(self.factor[near] / count**2, count**2)


@dataclass(frozen=True, eq=False)
class Zone:
    """Epicentres spread evenly over a polygon. Its edges are short enough to be taken as great circles."""

    polygon: shapely.MultiPolygon
    total_factor = 1.0

    @classmethod
    def drawn(cls, shape: shapely.Polygon | shapely.MultiPolygon, great_circles: bool) -> "Zone":
        """The zone inside edges that are straight in longitude and latitude, or else great circles."""
        parts = [
            shapely.Polygon(
                _densified(part.exterior, great_circles),
                [_densified(hole, great_circles) for hole in part.interiors],
            )
            for part in shapely.get_parts(shapely.orient_polygons(shape))
        ]
        return cls(shapely.MultiPolygon(parts))

    @cached_property
    def rings(self) -> list[Floats]:
        """Closed rings of unit vectors, with the zone on their left."""
        rings = shapely.get_rings(shapely.get_parts(self.polygon))
        return [unit_vectors(*shapely.get_coordinates(ring).T) for ring in rings]

    @cached_property
    def ball(self) -> tuple[Floats, float]:
        """A unit vector, and the distance from it in km that holds the zone."""
        lon, lat = shapely.get_coordinates(self.polygon).T
        return _ball(lon, lat, margin_km=1.0)

    @cached_property
    def area_km2(self) -> float:
        return sum(map(ring_area_km2, self.rings))

    @property
    def outline(self) -> shapely.Geometry:
        return self.polygon

    @property
    def middle(self) -> tuple[float, float]:
        return self.polygon.centroid.x, self.polygon.centroid.y

    def describe(self) -> str:
        return f"zone of {self.area_km2:,.0f} km2"

    def nearest(self, lon: float, lat: float) -> tuple[float, float]:
        if shapely.intersects_xy(self.polygon, lon + np.array([-360, 0, 360]), lat).any():
            return lon, lat
        site = unit_vectors(lon, lat)
        feet = np.concatenate([feet_on(ring, site) for ring in self.rings])
        x, y = coordinates(feet[np.argmax(feet @ site)])
        return float(x), float(y)

    def samples(self, site: Floats, reach_km: float) -> tuple[Floats, Floats, Floats]:
        """A lattice over the part within reach, finer if that is small."""
        west, south, east, north = self.polygon.bounds
        lon, lat = map(float, coordinates(site))
        lon += 360 * round(((west + east) / 2 - lon) / 360)
        high = reach_km / KM_PER_DEG
        wide = high / max(math.cos(math.radians(min(abs(lat) + high, 90))), 1e-3)
        spans = (
            (max(west, lon - wide), min(east, lon + wide)),
            (max(south, lat - high), min(north, lat + high)),
        )
        longest_deg = max(*(end - start for start, end in spans), 1e-3)
        step = 2 * _SAMPLE_DEG / min(max(math.ceil(200 * _SAMPLE_DEG / longest_deg), 2), 100)
        x, y = np.meshgrid(
            *((np.arange(start // step, end // step + 1) + 0.5) * step for start, end in spans)
        )
        shapely.prepare(self.polygon)
        if not (inside := shapely.contains_xy(self.polygon, x, y)).any():
            x, y = shapely.get_coordinates(self.polygon).T
            return x, y, np.full(len(x), 1 / len(x))
        return x[inside], y[inside], np.cos(np.radians(y[inside])) * (step * KM_PER_DEG) ** 2 / self.area_km2

    def cells(self, size_km: float) -> Points:
        """The zone as cells of about this size, with finer, clipped ones along its edge."""
        _, south, _, north = self.polygon.bounds
        d_lat = size_km / KM_PER_DEG
        d_lon = d_lat / math.cos(math.radians((south + north) / 2))
        lon, lat, area, wide_deg, high_deg = lattice_cells(self.polygon, d_lon, d_lat)
        shrink = np.cos(np.radians(lat))
        return Points(
            lon, lat, area * shrink / (area @ shrink), wide_deg * shrink * KM_PER_DEG, high_deg * KM_PER_DEG
        )


def _ball(lon: Floats, lat: Floats, margin_km: float) -> tuple[Floats, float]:
    """Around the bounds: nothing in them is further from their middle than along a line straight in degrees."""
    south, north = lat.min(), lat.max()
    widest = math.cos(math.radians(max(south, -north, 0)))
    radius_km = KM_PER_DEG * math.hypot(np.ptp(lon) * widest, north - south) / 2
    return unit_vectors((lon.min() + lon.max()) / 2, (south + north) / 2), radius_km + margin_km


def _densified(ring: shapely.LinearRing, great_circles: bool) -> Floats:
    """The ring with added vertices, between which a great circle and a straight line hardly differ."""
    corners = shapely.get_coordinates(ring)
    ends = unit_vectors(*corners.T)
    middles = unit_vectors(*((corners[:-1] + corners[1:]) / 2).T)
    stray_km = arc_km(middles, normalised(ends[:-1] + ends[1:]))
    needed = np.maximum(
        np.sqrt(stray_km / _EDGE_TOLERANCE_KM), arc_km(ends[:-1], ends[1:]) / _LONGEST_EDGE_KM
    )
    pieces = [corners[:1]]
    for i, (start, end) in enumerate(pairwise(corners)):
        if needed[i] > 1:
            along = np.linspace(0, 1, math.ceil(needed[i]) + 1)[1:-1, None]
            between = start + along * (end - start)
            if great_circles:
                lon, lat = coordinates(ends[i] + along * (ends[i + 1] - ends[i]))
                between = np.column_stack([lon + 360 * np.round((between[:, 0] - lon) / 360), lat])
            pieces.append(between)
        pieces.append(end[None])
    return np.concatenate(pieces)
