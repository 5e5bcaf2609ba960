"""From a `[sources.NAME]` table and its GIS layer to sources."""

import re
from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from geohaz.core.errors import GeohazError, warn
from geohaz.core.limits import VARIANTS, check_count
from geohaz.io.gis.layer import Kind
from geohaz.io.gis.vectors import Feature, match_field, read_features_and_problems
from geohaz.io.model import schema
from geohaz.io.model.schema import Problems, suggestion
from geohaz.io.model.source_fields import (
    DatabaseCells,
    check_unit,
    is_misspelling,
    is_unknown,
    lookalike,
    parse_value,
    unread_warnings,
    with_unit,
)
from geohaz.io.reading import IGNORE, TABLE_FIELDS, heading_words, ignored_headings, say_read, using
from geohaz.io.tables.table import bounded
from geohaz.model.attributes import ACTIVITY, RULES
from geohaz.model.logic_tree import MAX_VARIANTS, BranchPoint, path_count
from geohaz.model.parameters import Value, check_value, overlay
from geohaz.model.sources.geometry import kinds
from geohaz.model.sources.variants import Drawing, Source, Variant, build_variants

_KINDS: dict[str, Kind] = {"Polygon": "polygon", "Point": "point", "LineString": "line"}
_RASTER_SETTINGS = ("band", "cell_value", "cell_shape", "depth_file", "max_mag_file")
_VECTOR_SETTINGS = ("layer", "fields")
_SELDOM_ZERO = ("a_value", "b_value", "min_mag", "mag", "rate_mag", "depth_km")
_IN_PROSE = re.compile(
    r"(?i)\b(mag\w*|mw|m_?max|slip\w*|dip|depth|rake|rate|[ab].value)\b[^.;\d]{0,12}\d|\bM ?\d\.\d"
)


def read_values(
    table: Mapping[str, object], problems: Problems, place: str
) -> tuple[dict[str, Value], set[str]]:
    """Source parameters as a user wrote them: the good ones, and the names of the bad ones."""
    values: dict[str, Value] = {}
    for name, raw in table.items():
        with problems.at(place):
            if name not in RULES:
                raise GeohazError(f"{name} is not a setting of a source. {suggestion(name, RULES)}")
            value = parse_value(name, raw)
            check_value(name, value)
            values[name] = value
    return values, set(table) - set(values)


@dataclass(frozen=True)
class _Item:
    """A feature, or a whole raster, with its own values and the names of those that were refused."""

    label: str
    name: str
    drawing: Drawing
    values: Mapping[str, Value]
    refused: Set[str] = frozenset()
    attributes: Mapping[str, object] = field(default_factory=dict)
    unread: tuple[str, ...] = ()
    doubts: Sequence[str] = ()


class LayerReader:
    """Reads one layer, noting every problem instead of stopping at the first. A `frame` stands for its file."""

    _feature_word = "source"

    def __init__(
        self, name: str, table: schema.SourceLayer, toml: Path, problems: Problems, frame: Any = None
    ) -> None:
        self.name, self.path, self._frame = name, toml.parent / table.file, frame
        self._table, self._problems, self._place = table, problems, f"{toml}, [sources.{name}]"
        self._defaults, self._bad = read_values(table.model_extra or {}, problems, self._place)
        self._kind, self._folder = kinds()[table.type], toml.parent
        self.cell_paths = [toml.parent / file for file in (table.depth_file, table.max_mag_file) if file]
        self.ruptures_path = toml.parent / table.ruptures if table.ruptures else None
        if table.ruptures and table.type != "rupture-set":
            problems.messages.append(f'{self._place}: ruptures is a setting of type = "rupture-set" only.')
        self._shapes = self._kind.types[table.type]
        self._is_fault = any(shape.endswith("LineString") for shape in self._shapes)
        for key in _VECTOR_SETTINGS if table.type == "raster" else _RASTER_SETTINGS:
            if key in table.model_fields_set:
                problems.messages.append(
                    f'{self._place}: {key} is not a setting of type = "{table.type}". Remove it, or change the type.'
                )

    def sources(self, tree: Sequence[BranchPoint], classes: Sequence[str]) -> list[Source]:
        before = len(self._problems.messages)
        sources = []
        used_by_any: set[str] = set()
        problems: dict[str, list[str]] = {}
        doubts: dict[str, list[str]] = {}
        items = [self._raster(tree)] if self._table.type == "raster" else list(self._features())
        count = sum(min(path_count(tree, self.name, item.name), MAX_VARIANTS) for item in items)
        cure = "Merge or drop some branch points, or make a grid of points into a raster."
        check_count(f"{self._place}:", count, "combinations of source and branch", VARIANTS, cure)
        for item in items:
            try:
                values = overlay(self._defaults, item.values)
                variants, used = build_variants(
                    self.name, item.name, self._kind, item.drawing, values, tree, classes
                )
            except GeohazError as error:
                # A value that was refused has been reported; that it is then missing is no news.
                refused = (self._bad | item.refused) & RULES.keys()
                for problem in error.problems:
                    named = re.findall(r"\w+", re.sub(r"\(.*?\)|'.*?'", "", problem))
                    if not ("is missing" in problem and refused.intersection(named)):
                        problems.setdefault(problem, []).append(item.label)
                continue
            used_by_any |= used
            sources.append(Source(self.name, item.name, item.drawing, item.attributes, variants, item.unread))
            for doubt in self._doubts(item, variants, used):
                doubts.setdefault(doubt, []).append(item.label)
        self._problems.messages += self._grouped(problems)
        if len(self._problems.messages) == before and not self._bad:
            for message in self._grouped(doubts):
                warn(message)
            if idle := sorted(self._defaults.keys() - used_by_any):
                warn(f"{self._place}: {', '.join(idle)} has no effect on any source of this layer.")
        return sources

    def _grouped(self, labels_by_text: Mapping[str, Sequence[str]]) -> Iterator[str]:
        for text, labels in labels_by_text.items():
            more = f" and {len(labels) - 3:,} more" if len(labels) > 3 else ""
            yield f"{self.path}, {', '.join(labels[:3])}{more}: {text}"

    def _doubts(self, item: _Item, variants: Sequence[Variant], used: Set[str]) -> Iterator[str]:
        """What is possible in a source, but is more often a mistake."""
        yield from item.doubts
        if idle := sorted(item.values.keys() - used):
            yield f"{', '.join(idle)} has no effect on this source."
        if not any(variant.rate_per_yr for variant in variants):
            yield "has no earthquakes, because its rate or its rate_factor is 0."
        if self.path.suffix.lower() in (".shp", ".zip"):
            for name, value in item.values.items():
                if value == 0 and name in used and (name in _SELDOM_ZERO or self._defaults.get(name)):
                    yield f"{name} is 0, which a shapefile may hold for a blank. If so, fill it in."
        size, stated_km = variants[0].geometry.size, variants[0].values.get("length_km")
        if (
            size
            and "length_km" in used
            and isinstance(stated_km, float)
            and not 0.8 < stated_km / size.length_km < 1.25
        ):
            yield (
                f"its slip acts on length_km = {stated_km:g}, but its trace is {size.length_km:.1f} km long. "
                "Remove length_km to use the trace."
            )

    def _raster(self, tree: Sequence[BranchPoint]) -> _Item:
        from geohaz.io.model.rate_rasters import check_settings, read_cells  # rasterio is slow to import

        with self._problems.at(self._place):
            check_settings(self.name, self._table, self._defaults, tree)
        cells, activity = read_cells(self._folder, self._table, self._defaults)
        return _Item(
            f"band {self._table.band}" if not cells.mags else "its bands", self.name, cells, activity
        )

    def _features(self) -> list[_Item]:
        table = self._table
        with using({name: table.fields[name] for name in TABLE_FIELDS if name in table.fields}):
            shape_kind = _KINDS[self._shapes[0].removeprefix("Multi")]
            features, unreadable = read_features_and_problems(
                self.path, table.layer, table.crs, shape_kind, self._frame, self._kind.reads_z
            )
            ignored = ignored_headings(self.path)
        self._problems.messages += bounded(unreadable)
        if not features:
            raise GeohazError(f"{self.path}: has no features. Draw some, or remove [sources.{self.name}].")
        ignored |= {heading_words(heading.lower()) for heading in table.fields.get(IGNORE, "").split("|")}
        keys = {key for feature in features for key in feature.attributes}
        keys = {key for key in keys if heading_words(key) not in ignored}
        fields = self._fields(keys)
        items = []
        preferred: set[str] = set()
        for number, feature in enumerate(features, 1):
            place, attributes = f"{self.path}, {feature.label}", feature.attributes
            stated = {name: attributes[key] for name, key in fields.items() if key in attributes}
            name = str(stated.pop("name", f"{self.name} {number}" if len(features) > 1 else self.name))
            database = DatabaseCells(stated, self._defaults, self._is_fault)
            preferred |= database.preferred
            self._problems.messages += [f"{place}: {problem}" for problem in database.refused.values()]
            values, refused = read_values(database.cells, self._problems, place)
            refused.update(database.refused)
            if number - 1 in unreadable:
                continue
            unread = tuple(key for key in attributes if key not in fields.values())
            with self._problems.at(place):
                drawing = self._drawing(feature, overlay(self._defaults, values))
                items.append(
                    _Item(feature.label, name, drawing, values, refused, attributes, unread, database.doubts)
                )
        self._say_read(items, fields, preferred)
        self._warn_unread(items, keys - set(fields.values()))
        return items

    def _say_read(self, items: Sequence[_Item], fields: Mapping[str, str], preferred: Set[str]) -> None:
        taken = [f"{len(items):,} {self._table.type} {self._feature_word}(s)"]
        for name, key in fields.items():
            heading = self._table.fields.get(name, key)
            text = with_unit(name) if heading == name else f'"{heading}" as {with_unit(name)}'
            if name in preferred:
                text += " by its preferred value"
            if blank := sum(is_unknown(item.attributes.get(key, "")) for item in items):
                text += f" [{blank:,} blank]"
            taken.append(text)
        if not fields.keys() & RULES:
            taken.append("with every parameter from model.toml")
        say_read(self.path, taken)

    def _warn_unread(self, items: Sequence[_Item], keys: Set[str]) -> None:
        """Warn of an attribute that looks like a parameter, where a feature has it and lacks the parameter."""
        suspects = {}
        for key in sorted(keys):
            name = lookalike(key, self._is_fault, self._defaults.get("recurrence"))
            rivals = next((group for group in (ACTIVITY, ("mag", "max_mag")) if name in group), (name,))
            misspelt = is_misspelling(key, name) and name not in self._table.fields
            if misspelt or (
                name
                and any(
                    not is_unknown(item.attributes.get(key, ""))
                    and {*item.values, *item.refused}.isdisjoint(rivals)
                    for item in items
                )
            ):
                suspects[key] = name
        for message in unread_warnings(suspects, self.name):
            warn(f"{self.path}: {message}")
        for item in items if "description" in keys else ():
            if not item.values and _IN_PROSE.search(text := str(item.attributes.get("description", ""))):
                warn(
                    f'{self.path}, {item.label}: its description ("{text[:60]}") is not read, and the '
                    "layer's defaults are used. Put such values in attributes, or in model.toml."
                )
                break

    def _fields(self, keys: set[str]) -> dict[str, str]:
        """The attribute that holds each parameter."""
        fields: dict[str, str] = {}
        for name, heading in self._table.fields.items():
            if name in TABLE_FIELDS:
                continue
            matches = (key for key in sorted(keys, key=len, reverse=True) if match_field(key, [heading]))
            with self._problems.at(f"{self._place}, fields"):
                if name != "name" and name not in RULES:
                    raise GeohazError(f"{name} is not a setting of a source. {suggestion(name, RULES)}")
                if (key := next(matches, None)) is None:
                    raise GeohazError(
                        f"{self.path} has no values in '{heading}'. {suggestion(heading, sorted(keys))}"
                    )
                fields[name] = key
                check_unit(name, heading)
        for key in sorted(keys - set(fields.values())):
            name = match_field(re.sub(r"[\s-]+", "_", key), ["name", *RULES]) or ""
            if name and name not in self._table.fields and fields.setdefault(name, key) != key:
                self._problems.messages.append(
                    f"{self.path}: the attributes '{fields[name]}' and '{key}' are both {name}. Remove one."
                )
        return fields

    def _drawing(self, feature: Feature, values: Mapping[str, Value]) -> Drawing:
        shape, kind = feature.geometry, self._table.type
        if shape is None:
            raise GeohazError("has no geometry. Draw it, or delete the feature.")
        if shape.geom_type not in self._shapes:
            raise GeohazError(
                f'is a {shape.geom_type}, but [sources.{self.name}] has type = "{kind}", which takes a '
                f"{self._shapes[0]}. Change the type, or move the feature to another layer."
            )
        needs_z = self._kind.reads_z and self._kind.z_setting not in values
        if needs_z and not np.isfinite(shapely.get_coordinates(shape, include_z=True)).all():
            where = f", in Z or in {self._kind.z_setting}" if self._kind.z_setting else ""
            raise GeohazError(
                f'type = "{kind}" needs a Z at every vertex. Give the feature its depths{where}.'
            )
        return self._kind.tidied(shape, values)
