"""From a `[sources.NAME]` table and its GIS layer to sources."""

import difflib
import re
from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field
from pathlib import Path

import shapely

from geohaz.errors import GeohazError, warn
from geohaz.io import model_schema as schema
from geohaz.io import rate_rasters
from geohaz.io.model_schema import Problems, suggestion
from geohaz.io.tables import bounded
from geohaz.io.text import parse_number
from geohaz.io.vectors import Feature, match_field, read_features_and_problems
from geohaz.limits import VARIANTS, check_count
from geohaz.model.faults import Fault
from geohaz.model.logic_tree import MAX_VARIANTS, BranchPoint, path_count
from geohaz.model.parameters import RULES, Value, check_value, overlay
from geohaz.model.sources import Drawing, Source, Variant, build_variants

_SHAPES = {
    "area": ("Polygon", "MultiPolygon"),
    "point": ("Point", "MultiPoint"),
    "fault": ("LineString", "MultiLineString"),
}
_RASTER_SETTINGS = ("band", "cell_value", "cell_shape")
_VECTOR_SETTINGS = ("layer", "fields")
_SELDOM_ZERO = ("a_value", "b_value", "min_mag", "mag", "rate_mag", "depth_km")
_LOOKALIKES = {  # what other programs and databases call a parameter, in letters only
    "a_value": "a aval agr",
    "b_value": "b bval bgr",
    "min_mag": "mmin magmin minmagnitude",
    "max_mag": "mmax magmax maxmagnitude",
    "mag": "mw magnitude mchar",
    "rate_per_yr": "rate annualrate",
    "interval_yr": "returnperiod",
    "slip_mm_yr": "slip sliprate",
    "rate_factor": "weight probability",
    "depth_km": "depth hypodepth",
    "top_km": "top topm ztop ztor upperdepth",
    "bottom_km": "zbot lowerdepth",
    "dip_deg": "dip",
    "dip_dir": "dipdirection",
    "rake_deg": "rake mechanism sliptype",
    "strike_deg": "strike",
    "gmm_class": "gmm",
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


class LayerReader:
    """Reads one layer, noting every problem instead of stopping at the first."""

    def __init__(self, name: str, table: schema.SourceLayer, toml: Path, problems: Problems) -> None:
        self.name, self.path = name, toml.parent / table.file
        self._table, self._problems, self._place = table, problems, f"{toml}, [sources.{name}]"
        self._defaults, self._bad = read_values(table.model_extra or {}, problems, self._place)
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
                variants, used = build_variants(self.name, item.name, item.drawing, values, tree, classes)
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
        if idle := sorted(item.values.keys() - used):
            yield f"{', '.join(idle)} has no effect on this source."
        if not any(variant.rate_per_yr for variant in variants):
            yield "has no earthquakes, because its rate or its rate_factor is 0."
        if self.path.suffix.lower() in (".shp", ".zip"):
            for name, value in item.values.items():
                if value == 0 and name in used and (name in _SELDOM_ZERO or self._defaults.get(name)):
                    yield f"{name} is 0, which a shapefile may hold for a blank. If so, fill it in."
        shape, stated_km = variants[0].geometry, variants[0].values.get("length_km")
        if (
            isinstance(shape, Fault)
            and "length_km" in used
            and isinstance(stated_km, float)
            and not 0.8 < stated_km / shape.length_km < 1.25
        ):
            yield (
                f"its slip acts on length_km = {stated_km:g}, but its trace is {shape.length_km:.1f} km long. "
                "Remove length_km to use the trace."
            )

    def _raster(self, tree: Sequence[BranchPoint]) -> _Item:
        with self._problems.at(self._place):
            rate_rasters.check_settings(self.name, self._table, self._defaults, tree)
        cells = rate_rasters.read_cells(self.path, self._table, self._defaults)
        return _Item(f"band {self._table.band}", self.name, cells, rate_rasters.unit_activity(self._table))

    def _features(self) -> list[_Item]:
        features, unreadable = read_features_and_problems(self.path, self._table.layer, self._table.crs)
        self._problems.messages += bounded(unreadable)
        if not features:
            raise GeohazError(f"{self.path}: has no features. Draw some, or remove [sources.{self.name}].")
        fields = self._fields({key for feature in features for key in feature.attributes})
        items = []
        for number, feature in enumerate(features, 1):
            place, attributes = f"{self.path}, {feature.label}", feature.attributes
            stated = {name: attributes[key] for name, key in fields.items() if key in attributes}
            name = str(stated.pop("name", f"{self.name} {number}" if len(features) > 1 else self.name))
            values, refused = read_values(stated, self._problems, place)
            if number - 1 in unreadable:
                continue
            unread = tuple(key for key in attributes if key not in fields.values())
            with self._problems.at(place):
                drawing = self._drawing(feature, overlay(self._defaults, values))
                items.append(_Item(feature.label, name, drawing, values, refused, attributes, unread))
        return items

    def _fields(self, keys: set[str]) -> dict[str, str]:
        """The attribute that holds each parameter."""
        fields: dict[str, str] = {}
        for name, heading in self._table.fields.items():
            found = (key for key in sorted(keys, key=len, reverse=True) if match_field(key, [heading]))
            with self._problems.at(f"{self._place}, fields"):
                if name != "name" and name not in RULES:
                    raise GeohazError(f"{name} is not a setting of a source. {suggestion(name, RULES)}")
                if (key := next(found, None)) is None:
                    raise GeohazError(
                        f"{self.path} has no values in '{heading}'. {suggestion(heading, sorted(keys))}"
                    )
                fields[name] = key
        for key in sorted(keys - set(fields.values())):
            name = match_field(re.sub(r"[\s-]+", "_", key), ["name", *RULES]) or ""
            if name and name not in self._table.fields and fields.setdefault(name, key) != key:
                self._problems.messages.append(
                    f"{self.path}: the attributes '{fields[name]}' and '{key}' are both {name}. Remove one."
                )
        for key in sorted(keys - set(fields.values())):
            if (name := _lookalike(key)) and name not in self._table.fields:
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
            shape = shapely.line_merge(shape, directed=True)  # keeps the way that it was drawn
            if shape.geom_type != "LineString" and values.get("dip_dir") not in ("right", "left"):
                shape = shapely.line_merge(shape)
            if shape.geom_type != "LineString":
                raise GeohazError(
                    "its trace is in pieces that do not join end to end. Join them, or split the feature."
                )
        return shapely.remove_repeated_points(shape) if kind == "fault" and shape.length else shape


def _lookalike(key: str) -> str:
    """The parameter that an attribute may have been meant for, or ""."""
    letters = re.sub(r"[\W_]", "", key)
    by_letters = {name.replace("_", ""): name for name in RULES}
    by_letters |= {word: name for name, words in _LOOKALIKES.items() for word in words.split()}
    close = difflib.get_close_matches(letters, by_letters, 1, 0.8 if len(letters) > 4 else 1)
    return by_letters[close[0]] if close else ""


def _value(name: str, raw: object) -> Value:
    rule = RULES[name]
    items = raw if isinstance(raw, list) else [raw]
    if isinstance(raw, str):
        word = re.sub(r"[\s_]+", "-", raw.strip().lower())
        if word in rule.words or not rule.numeric:
            return word if word in rule.words else raw.strip()
        if rule.many:
            items = _split(name, raw)
    elif rule.free_text:
        return str(raw)
    try:
        numbers = tuple(map(parse_number, items))
    except ValueError as error:
        if "may mean" in str(error):
            raise GeohazError(f"{name} {error}.") from None
        return str(items[0] if len(items) == 1 else raw)  # its rule will refuse it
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
