"""The sediments of a model: how thick they are at a place, and what they do to the motion."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from geohaz.arrays import Floats
from geohaz.errors import GeohazError, warn
from geohaz.site.response import SiteResponse

MAX_THICKNESS_M = 20_000.0


class Field(Protocol):
    """A quantity that varies over the map."""

    def sample(self, lon: Floats, lat: Floats) -> Floats:
        """Its value at each coordinate; NaN where it is unknown."""


@dataclass(frozen=True, eq=False)
class Sediments:
    """A thickness field in metres with its transfer function. `missing_m` stands in where it has no value."""

    response: SiteResponse
    thickness: Field
    label: str
    missing_m: float | None = None

    def thickness_m(self, lon: Floats, lat: Floats) -> tuple[Floats, int]:
        """Thickness at each coordinate (NaN where unknown), and how many took `missing_m`."""
        thickness_m = np.asarray(self.thickness.sample(lon, lat), float)
        if self.missing_m is None:
            return thickness_m, 0
        missing = np.isnan(thickness_m)
        return np.where(missing, self.missing_m, thickness_m), int(missing.sum())

    def at_sites(self, lon: Floats, lat: Floats, stated_m: Floats) -> Floats:
        """The stated thickness where there is one, else the field's; NaN where there is neither."""
        thickness_m = stated_m.copy()
        unstated = np.isnan(stated_m)
        thickness_m[unstated], filled = self.thickness_m(lon[unstated], lat[unstated])
        self.report_filled(filled, "site")
        return thickness_m

    def report_filled(self, count: int, what: str) -> None:
        if count:
            warn(
                f"{self.label} has no value at {count:,} {what}(s); they take missing_m = {self.missing_m:g} m."
            )


def stated_thickness_m(
    sediment_m: float | Sequence[float] | Floats | None, count: int, conditions: Sequence[str]
) -> Floats:
    """A user's own thickness for each of `count` sites; NaN where none is given."""
    stated = np.array(np.broadcast_to(np.nan if sediment_m is None else sediment_m, count), float)
    if (bad := stated[(stated < 0) | (stated > MAX_THICKNESS_M)]).size:
        raise GeohazError(
            f"A sediment thickness of {bad[0]:g} m is not possible. Give 0 to {MAX_THICKNESS_M:g} m."
        )
    if "soil" not in conditions and not np.isnan(stated).all():
        warn("the sediment thickness that you gave has no effect: these values are for rock only.")
    return stated


def chosen_conditions(asked: Sequence[str] | None, available: Sequence[str], holder: str) -> tuple[str, ...]:
    """The site conditions that a user asked for, or else all that `holder` has."""
    chosen = tuple(dict.fromkeys(name.lower() for name in asked or available))
    for name in chosen:
        if name not in available:
            why = (
                " Soil needs a [site] table in model.toml, and a map made with it." if name == "soil" else ""
            )
            raise GeohazError(
                f"{holder} has no site condition '{name}'. Ask for {' or '.join(available)}.{why}"
            )
    return chosen
