"""From a `[sources.NAME]` table and its GIS layer to sources."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import shapely

from geohaz.errors import GeohazError, warn
from geohaz.io import model_schema as schema
from geohaz.io.model_schema import Problems, suggestion
from geohaz.io.rasters import read_raster
from geohaz.io.text import parse_number
from geohaz.io.vectors import Feature, match_field, read_features
from geohaz.model.epicentres import Points
from geohaz.model.logic_tree import BranchPoint
from geohaz.model.parameters import ACTIVITY, RULES, Value, check_value, overlay
from geohaz.model.sources import Drawing, Source, build_variants

_SHAPES = {
    "area": ("Polygon", "MultiPolygon"),
    "point": ("Point", "MultiPoint"),
    "fault": ("LineString", "MultiLineString"),
}
_LOOKALIKES = {
    "mmin": "min_mag",
    "mmax": "max_mag",
    "m_min": "min_mag",
    "m_max": "max_mag",
    "weight": "rate_factor",
}


def read_values(
    table: Mapping[str, object], problems: Problems, place: str
) -> tuple[dict[str, Value], set[str]]:
    """Source parameters as a user wrote them: the good ones, and the names of the bad ones."""
    values: dict[str, Value] = {}
    for name, raw in table.items():
        with problems.at(place):
            if name not in RULES:
                raise GeohazError(f"{name} is not a setting of a source. {suggestion(name, RULES)}")
            value = _value(name, raw)
            check_value(name, value)
            values[name] = value
    return values, set(table) - set(values)


class LayerReader:
    """Reads one layer, noting every problem instead of stopping at the first."""

    def __init__(self, name: str, table: schema.SourceLayer, toml: Path, problems: Problems) -> None:
        self.name, self.path = name, toml.parent / table.file
        self._table, self._problems, self._place = table, problems, f"{toml}, [sources.{name}]"
        self._defaults, self._bad = read_values(table.model_extra or {}, problems, self._place)
        self._used: set[str] = set()
        self._given = set(self._defaults)

    def sources(self, tree: Sequence[BranchPoint], classes: Sequence[str]) -> list[Source]:
        before = len(self._problems.messages)
        sources = []
        by_problem: dict[str, list[str]] = {}
        items = [self._raster()] if self._table.type == "raster" else self._features()
        for label, name, drawing, attributes, (own, bad) in items:
            self._given |= set(own)
            try:
                values = overlay(self._defaults, own)
                variants, used = build_variants(self.name, name, drawing, values, tree, classes)
            except GeohazError as error:
                # A value that was refused has been reported; that it is then missing is no news.
                for problem in error.problems:
                    refused = bad | self._bad
                    if not ("is missing" in problem and any(key in problem for key in refused)):
                        by_problem.setdefault(problem, []).append(label)
                continue
            self._used |= used
            sources.append(Source(self.name, name, drawing, attributes, variants))
        for problem, labels in by_problem.items():
            more = f" and {len(labels) - 3:,} more" if len(labels) > 3 else ""
            self._problems.messages.append(f"{self.path}, {', '.join(labels[:3])}{more}: {problem}")
        if len(self._problems.messages) == before and (idle := sorted(self._given - self._used)):
            warn(f"{self._place}: {', '.join(idle)} has no effect on any source of this layer.")
        return sources

    def _raster(self) -> tuple[str, str, Drawing, dict[str, object], tuple[dict[str, Value], set[str]]]:
        """The raster as one source of unit activity, whose cells carry the factors."""
        table = self._table
        if table.cell_value is None:
            raise GeohazError(
                f'{self._place}: cell_value is missing. Say what a cell holds: "rate_per_yr", '
                '"rate_per_yr_km2" or "a_value".'
            )
        if stated := [name for name in ACTIVITY if name in self._defaults]:
            raise GeohazError(f"{self._place}: the cells give the rates, so remove {stated[0]}.")
        raster = read_raster(self.path, band=table.band, crs=table.crs)
        lon, lat, value, east_km, north_km = raster.cells()
        in_logs = table.cell_value == "a_value"
        rule = RULES["a_value" if in_logs else "rate_per_yr"]
        if len(wrong := np.flatnonzero((value < rule.low) | (value > rule.high))):
            i = wrong[0]
            raise GeohazError(
                f"{self.path}: {len(wrong):,} cell(s) cannot be {table.cell_value}, such as {value[i]:g} at "
                f"{lon[i]:.4f}, {lat[i]:.4f}. If that value means no data, declare it as the raster's nodata."
            )
        if in_logs and (value == 0).mean() > 0.05:
            warn(
                f"{self.path}: many cells have an a_value of exactly 0. If they are empty, make 0 the nodata."
            )
        rate = 10**value if in_logs else value * (east_km * north_km if "km2" in table.cell_value else 1)
        if not (active := rate > 0).any():
            raise GeohazError(
                f"{self.path}: no cell has any earthquakes. Check the band and the nodata value."
            )
        size = float(table.cell_shape == "area")
        points = Points(
            lon[active], lat[active], rate[active], size * east_km[active], size * north_km[active]
        )
        unit: dict[str, Value] = {"a_value": 0.0} if in_logs else {"rate_per_yr": 1.0}
        return f"band {table.band}", self.name, points, {}, (unit, set())

    def _features(
        self,
    ) -> list[tuple[str, str, Drawing, dict[str, object], tuple[dict[str, Value], set[str]]]]:
        features = read_features(self.path, layer=self._table.layer, crs=self._table.crs)
        if not features:
            raise GeohazError(f"{self.path}: has no features. Draw some, or remove [sources.{self.name}].")
        fields = self._fields({key for feature in features for key in feature.attributes})
        items = []
        for number, feature in enumerate(features, 1):
            place = f"{self.path}, {feature.label}"
            stated = {
                name: feature.attributes[key] for name, key in fields.items() if key in feature.attributes
            }
            name = str(stated.pop("name", f"{self.name} {number}" if len(features) > 1 else self.name))
            own = read_values(stated, self._problems, place)
            with self._problems.at(place):
                drawing = self._drawing(feature, overlay(self._defaults, own[0]))
                items.append((feature.label, name, drawing, feature.attributes, own))
        return items

    def _fields(self, keys: set[str]) -> dict[str, str]:
        """The attribute that holds each parameter."""
        fields = {name: key for key in sorted(keys) if (name := match_field(key, ["name", *RULES]))}
        for name, heading in self._table.fields.items():
            key = next((key for key in sorted(keys) if match_field(key, [heading])), None)
            with self._problems.at(f"{self._place}, fields"):
                if name != "name" and name not in RULES:
                    raise GeohazError(f"{name} is not a setting of a source. {suggestion(name, RULES)}")
                if key is None:
                    raise GeohazError(
                        f"{self.path} has no values in '{heading}'. {suggestion(heading, keys)}"
                    )
                fields = {other: held for other, held in fields.items() if held != key} | {name: key}
        for key in sorted(keys - set(fields.values())):
            alike = [name for name in RULES if key in (name.partition("_")[0], name.replace("_", ""))]
            name = _LOOKALIKES.get(key) or next(iter(alike), "")
            if name and name not in fields:
                warn(
                    f"{self.path}: the attribute '{key}' is not used. If it is {name} ({RULES[name].meaning}), "
                    f'rename it, or add fields = {{ {name} = "{key}" }} to [sources.{self.name}].'
                )
        return fields

    def _drawing(self, feature: Feature, values: Mapping[str, Value]) -> Drawing:
        shape, kind = feature.geometry, self._table.type
        if shape is None:
            raise GeohazError("has no geometry. Draw it, or delete the feature.")
        if shape.geom_type not in _SHAPES[kind]:
            raise GeohazError(
                f'is a {shape.geom_type}, but [sources.{self.name}] has type = "{kind}", which takes a '
                f"{_SHAPES[kind][0]}. Change the type, or move the feature to another layer."
            )
        if shape.geom_type == "MultiLineString":
            shape = shapely.line_merge(shape, directed=values.get("dip_dir") in ("right", "left"))
            if shape.geom_type != "LineString":
                raise GeohazError(
                    "its trace is in pieces that do not join end to end. Join them, or split the feature."
                )
        return shape


def _value(name: str, raw: object) -> Value:
    rule = RULES[name]
    if isinstance(raw, str):
        word = re.sub(r"[\s_]+", "-", raw.strip().lower())
        if word in rule.words or not rule.numeric:
            return word if word in rule.words else raw.strip()
        if rule.many:
            raw = _split(name, raw)
    elif rule.free_text:
        return str(raw)
    try:
        numbers = tuple(map(parse_number, raw if isinstance(raw, list) else [raw]))
    except ValueError:
        return str(raw[0] if isinstance(raw, list) and len(raw) == 1 else raw)  # its rule will refuse it
    return numbers if len(numbers) > 1 else numbers[0] if numbers else ""


def _split(name: str, text: str) -> list[str]:
    """The items of a list written as text: `5 10`, `5; 10`, `[5.0,10.0]` or GDAL's `(2:5,10)`."""
    inner = re.sub(r"^\(\d+:|^[\[(]|[\])]$", "", text.strip())
    items = re.split(r"\s*;\s*|,?\s+", inner.strip())
    if len(items) == 1 and "," in inner:
        if inner == text.strip() and inner.count(",") == 1 and "." not in inner:
            raise GeohazError(
                f"{name} is '{text}', which may be one number or two. Write a decimal point, or a space between."
            )
        return inner.split(",")
    return items
