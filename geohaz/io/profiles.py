"""The tables of a soil column: its profile and its curves."""

import math
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from geohaz.arrays import Floats
from geohaz.errors import GeohazError, warn
from geohaz.io.tables import Table, heading_key, raise_problems, read_table
from geohaz.site.column import HalfSpace
from geohaz.site.profile import G_M_S2, Profile, Stratum
from geohaz.site.soil_curves import Curves, Darendeli

_FOOT_M = 0.3048
# Each quantity's headings with their factors to the first one's unit, and its range in that unit.
_QUANTITIES: dict[str, tuple[dict[str, float], float, float]] = {
    "thickness_m": ({"thickness_ft": _FOOT_M}, 0.001, 5000),
    "vs_m_s": (
        {"vs_mps": 1, "vs_m_sec": 1, "vs_ft_s": _FOOT_M, "vs_fps": _FOOT_M, "vs_km_s": 1000},
        10,
        6000,
    ),
    "density_kg_m3": (
        {"density_g_cm3": 1000, "unit_weight_kn_m3": 1000 / G_M_S2, "unit_weight_pcf": 16.01846},
        800,
        4000,
    ),
    "damping_pct": ({"damping_percent": 1, "damping_ratio": 100}, 0, 40),
    "plasticity_index": ({"pi": 1, "pi_pct": 1, "plasticity_index_pct": 1}, 0, 200),
    "ocr": ({}, 1, 50),
    "mean_stress_kpa": ({"mean_stress_psf": 0.04788026}, 1, 1e5),
    "strain_pct": ({"strain_percent": 1}, 1e-7, 100),
    "g_gmax": ({"modulus_ratio": 1}, 1e-4, 1),
}
_LAYER = ("thickness_m", "vs_m_s", "density_kg_m3")
_SOIL = ("damping_pct", "plasticity_index", "ocr", "mean_stress_kpa")
_CURVE = ("strain_pct", "g_gmax", "damping_pct")
_TEXT = {"name": ("layer", "description"), "curves": ("curve", "model")}
_ROCK_WORDS = {"", "0", "halfspace", "inf", "infinite"}


def read_profile(path: Path, curves_file: Path | None = None, water_table_m: float | None = None) -> Profile:
    """Layers from the surface down. The last row, with no thickness, is the rock."""
    if water_table_m is not None and not water_table_m >= 0:
        raise GeohazError(f"A water table at {water_table_m:g} m is not possible. Give its depth, 0 or more.")
    own = _read_curves(curves_file) if curves_file else {}
    table = _read(path, _LAYER, _SOIL, _TEXT)
    last = len(table) - 1
    if not last or heading_key(table.text("thickness_m")[last]) not in _ROCK_WORDS | {"0.0", "0.00"}:
        raise GeohazError(
            f"{table.where(last)}: a profile is one or more layers, and then a row for the rock beneath them. "
            f"Leave {table.headings['thickness_m']} blank in that last row."
        )
    table.columns["thickness_m"][last] = 1
    if table.extra:
        warn(f"{path}: did not use the column(s) {', '.join(table.extra)}. Check their headings.")
    values = _values(table, _LAYER, _SOIL)
    names, kinds = (table.text(key) if key in table else [""] * len(table) for key in _TEXT)
    strata, problems = [], {}
    for row in range(last):
        cells = {key: float(column[row]) for key, column in values.items() if not math.isnan(column[row])}
        label = f"layer {row + 1}" + f" ({names[row]})" * (names[row] not in ("", str(row + 1)))
        try:
            thickness_m, vs_m_s, density_kg_m3 = (cells[key] for key in _LAYER)
            strata.append(Stratum(label, thickness_m, vs_m_s, density_kg_m3, _curves(kinds[row], cells, own)))
        except GeohazError as error:
            problems[row] = f"{table.where(row)}: {error}"
    raise_problems(problems)
    damping_pct = values["damping_pct"]
    if len(slight := np.flatnonzero((damping_pct > 0) & (damping_pct <= 0.1) & (values["vs_m_s"] < 1000))):
        warn(
            f"{table.where(slight[0])}: a damping of {damping_pct[slight[0]]:g}% is very low for soil. "
            "If it is a ratio, head the column damping_ratio."
        )
    if own and not any(one.curves in own.values() for one in strata):
        warn(f"{curves_file}: no layer of {path} names any of its curves.")
    if water_table_m is None and any(
        isinstance(one.curves, Darendeli) and not one.curves.mean_stress_kpa for one in strata
    ):
        warn("the stresses for Darendeli's curves take the water table at the surface. Give --water-table-m.")
    rock = HalfSpace(float(values["vs_m_s"][last]), float(values["density_kg_m3"][last]))
    if rock.vs_m_s < strata[0].vs_m_s:
        warn(f"{path}: the rock is slower than the first layer. Rows must run from the surface down.")
    return Profile(
        tuple(strata), rock, float(np.nan_to_num(values["damping_pct"][last])) / 100, water_table_m or 0
    )


def _curves(kind: str, cells: Mapping[str, float], own: Mapping[str, Curves]) -> Curves | Darendeli:
    damping = cells["damping_pct"] / 100 if "damping_pct" in cells else None
    key = kind.casefold()
    if key in own:
        if damping is not None:
            raise GeohazError(f'the curves "{kind}" have their own damping. Leave this row\'s damping blank.')
        return own[key]
    if key == "darendeli":
        return Darendeli(
            cells.get("plasticity_index", 0), cells.get("ocr", 1), cells.get("mean_stress_kpa"), damping
        )
    if key not in ("", "linear"):
        known = ", ".join(["darendeli", "linear", *own])
        raise GeohazError(
            f'there are no curves "{kind}". Write one of {known}, or define them in --curves FILE.'
        )
    if not key and cells.keys() & {"plasticity_index", "ocr", "mean_stress_kpa"}:
        raise GeohazError("has soil properties but names no curves. Write darendeli or linear under curves.")
    if damping is None:
        raise GeohazError(
            "has neither curves nor damping. Write darendeli under curves, or give damping_pct."
        )
    return Curves.linear(damping)


def _read_curves(path: Path) -> dict[str, Curves]:
    table = _read(path, _CURVE, text={"curves": ("curve", "name")})
    if "curves" not in table or "" in table.text("curves"):
        raise GeohazError(f'{path}: every row needs the name of its curves, in a column headed "curves".')
    strain_pct, modulus, damping_pct = _values(table, _CURVE).values()
    names, found = np.array([name.casefold() for name in table.text("curves")]), {}
    for name in dict.fromkeys(names.tolist()):
        rows = np.flatnonzero(names == name)
        rows = rows[np.argsort(strain_pct[rows])]
        place = f'{table.where(rows[0])}: the curves "{name}"'
        if len(rows) < 2 or not np.diff(strain_pct[rows]).all():
            raise GeohazError(f"{place} need two or more rows, each with a strain of its own.")
        if (np.diff(modulus[rows]) > 0).any():
            raise GeohazError(f"{place} have a G/Gmax that rises with strain. Check the order of the values.")
        if 0 < damping_pct[rows].max() < 0.5:
            raise GeohazError(
                f"{place} never pass {damping_pct[rows].max():g}% damping. Give percent, not a ratio."
            )
        found[name] = Curves.through(strain_pct[rows], modulus[rows], damping_pct[rows] / 100)
    return found


def _read(
    path: Path,
    required: tuple[str, ...],
    optional: tuple[str, ...] = (),
    text: Mapping[str, tuple[str, ...]] | None = None,
) -> Table:
    """A heading that ends in % loses that sign when it is matched, so the bare word is let in and then checked."""
    columns = {
        name: (*_QUANTITIES[name][0], *([name.removesuffix("_pct")] if name.endswith("_pct") else []))
        for name in (*required, *optional)
    }
    table = read_table(path, {**columns, **(text or {})}, required)
    for name, heading in table.headings.items():
        if f"{heading_key(heading)}_pct" == name and "%" not in heading:
            raise GeohazError(f'{path}: the heading "{heading}" has no unit. If it is percent, write {name}.')
    return table


def _values(table: Table, required: tuple[str, ...], optional: tuple[str, ...] = ()) -> dict[str, Floats]:
    """Columns in the units of their names. An optional one is NaN where it is blank or absent."""
    found = {name: np.full(len(table), np.nan) for name in (*required, *optional)}
    problems: dict[int, str] = {}
    for name in filter(table.__contains__, found):
        (others, low, high), heading = _QUANTITIES[name], table.headings[name]
        factor = {heading_key(other): by for other, by in others.items()}.get(heading_key(heading), 1)
        stated, unread = table.numbers(name, blank_ok=name in optional)
        found[name] = values = stated * factor
        problems |= unread
        for row in np.flatnonzero((values < low) | (values > high)).tolist():
            problems[row] = (
                f"{table.where(row)}: {heading} is {stated[row]:g}. Give {low / factor:.4g} to "
                f"{high / factor:.4g}, or put the true unit in the heading."
            )
    raise_problems(problems)
    return found
