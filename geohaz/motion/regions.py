"""Bundled point-source parameters."""

import csv
from functools import cache

from geohaz.bundled import DATA_DIR
from geohaz.motion.point_source import PointSourceModel, RockSite, SingleCorner, WavePath


@cache
def eastern_hard_rock() -> PointSourceModel:
    """Central and eastern North American hard rock, after Frankel et al. (1996)."""
    with (DATA_DIR / "gmm" / "frankel1996_point_source.csv").open(encoding="utf-8", newline="") as file:
        lists = {row["parameter"]: tuple(map(float, row["values"].split())) for row in csv.DictReader(file)}
    one = {name: values[0] for name, values in lists.items()}
    return PointSourceModel(
        source=SingleCorner(one["stress_drop_bar"]),
        path=WavePath(
            lists["spreading_hinges_km"],
            lists["spreading_exponents"],
            one["q0"],
            one["q_exponent"],
            one["duration_s_per_km"],
        ),
        site=RockSite(one["kappa_s"], one["high_cut_hz"], lists["amplification_hz"], lists["amplification"]),
        density_g_cm3=one["density_g_cm3"],
        vs_km_s=one["vs_km_s"],
    )
