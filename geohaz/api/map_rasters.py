"""From a map's curves to its rasters: motions, amplification, thickness, and the curves themselves."""

from collections import Counter
from collections.abc import Mapping

import numpy as np
from rasterio.transform import Affine

from geohaz.api.tiles import Tiles
from geohaz.arrays import Floats
from geohaz.errors import GeohazError, warn
from geohaz.hazard.interpolation import Reading, describe, level_at
from geohaz.imt import Imt
from geohaz.io import manifest as files
from geohaz.io.curve_store import curve_writer
from geohaz.io.manifest import Manifest
from geohaz.io.rasters import Raster, write_raster
from geohaz.io.regions import Region
from geohaz.io.staging import Staging
from geohaz.probability import Probability
from geohaz.site.sediments import Sediments

_GAPS = (Reading.BELOW, Reading.ABOVE, Reading.AT_END)


class MapRasters:
    """Finds the map's cells and their sediments at once, so that a gap in them stops a run before it starts."""

    def __init__(self, plan: Manifest, region: Region | None, sediments: Sediments | None) -> None:
        self._plan, self._sediments = plan, sediments
        grid = plan.grid
        self._mapped = np.ones((grid.rows, grid.columns), bool)
        self._thickness_m = np.full(self._mapped.shape if sediments else 0, np.nan, np.float32)
        self._readings: dict[tuple[Imt, Probability], Counter[int]] = {}
        self._filled = 0
        for tile in grid.tiles():
            lon, lat = grid.centres(tile)
            if region:
                self._mapped[tile] = region.reaches(lon, lat, grid.resolution_deg / 2)
            if sediments:
                mapped = self._mapped[tile]
                self._thickness_m[tile][mapped], filled = sediments.thickness_m(lon[mapped], lat[mapped])
                self._filled += filled
        if not self._mapped.any():
            raise GeohazError(f"{plan.region} lies outside the bounds. Leave out --bounds, or correct them.")
        if sediments and (gaps := self._mapped & np.isnan(self._thickness_m)).any():
            row, column = divmod(int(gaps.argmax()), grid.columns)
            lon, lat = grid.centres((slice(row, row + 1), slice(column, column + 1)))
            raise GeohazError(
                f"{sediments.label}: has no thickness at {gaps.sum():,} of the map's {self._mapped.sum():,} cells, "
                f"such as longitude {lon.item():g}, latitude {lat.item():g}. Map a smaller area, ask for "
                "--condition rock, or set missing_m in [site.thickness]."
            )

    def names(self) -> list[str]:
        plan = self._plan
        names = [
            files.map_file(c, imt, p)
            for c in plan.conditions
            for imt in plan.imts
            for p in plan.probabilities
        ]
        names += map(files.curves_file, plan.imts)
        if self._sediments:
            names += [
                files.THICKNESS_FILE,
                files.SOURCE_THICKNESS_FILE,
                *map(files.amplification_file, plan.imts),
            ]
        return names

    def write(self, imt: Imt, tiles: Tiles, stage: Staging) -> None:
        """Write all the rasters of one measure. Measures can be written side by side."""
        plan = self._plan
        levels_g = np.array(plan.levels_g)
        rock_g = np.empty((len(plan.probabilities), *self._mapped.shape), np.float32)
        factor = np.empty_like(self._thickness_m)
        readings = [self._readings.setdefault((imt, level), Counter()) for level in plan.probabilities]
        tags = self._tags({"IMT": imt, "SITE_CONDITION": "rock"})
        with curve_writer(stage.path(files.curves_file(imt)), plan.grid, plan.levels_g, tags) as store:
            for tile in plan.grid.tiles():
                rates, mapped = tiles.read(tile, imt), self._mapped[tile]
                store(tile, rates)
                for k, level in enumerate(plan.probabilities):
                    value_g, reading = level_at(levels_g, rates, level.annual_rate)
                    rock_g[k][tile] = np.where(mapped, value_g, np.nan)
                    readings[k].update(dict(enumerate(np.bincount(reading[mapped]).tolist())))
                if self._sediments:
                    factor[tile] = self._sediments.response.factor(imt, self._thickness_m[tile].astype(float))
        for k, level in enumerate(plan.probabilities):
            for condition in plan.conditions:
                own = {"IMT": imt, "POE": level.poe, "YEARS": f"{level.years:g}", "SITE_CONDITION": condition}
                own |= {f"CELLS_{gap.name}": readings[k][gap] for gap in _GAPS if readings[k][gap]}
                values = rock_g[k] * factor if condition == "soil" else rock_g[k]
                name = files.map_file(condition, imt, level)
                self._write(stage, name, values, "g", f"{imt} on {condition}, {level}", own)
        if self._sediments:
            name = files.amplification_file(imt)
            self._write(stage, name, factor, "ratio", f"{imt} on soil over rock", {"IMT": imt})

    def write_thickness(self, stage: Staging) -> None:
        if self._sediments:
            self._write(stage, files.THICKNESS_FILE, self._thickness_m, "m", "Sediment thickness", {})
            source = self._sediments.thickness
            assert isinstance(source, Raster)
            self._write(
                stage,
                files.SOURCE_THICKNESS_FILE,
                source.crop(*self._plan.grid.edges),
                "m",
                "Sediment thickness",
                {},
            )

    def counts(self) -> dict[str, object]:
        """The manifest's account of the cells."""
        gaps = {
            f"{imt}, {level}": {gap.name.lower(): count[gap] for gap in _GAPS}
            for (imt, level), count in sorted(self._readings.items())
            if any(count[gap] for gap in _GAPS)
        }
        return {"mapped": int(self._mapped.sum()), "filled_with_missing_m": self._filled, "off_curve": gaps}

    def warn_of_gaps(self) -> None:
        if self._sediments:
            self._sediments.report_filled(self._filled, "cell")
        for gap in _GAPS:
            if counts := {key: count[gap] for key, count in sorted(self._readings.items()) if count[gap]}:
                (imt, level), worst = max(counts.items(), key=lambda item: item[1])
                fate = "" if gap == Reading.AT_END else " They are left as nodata."
                warn(
                    f"{worst:,} of {self._mapped.sum():,} cells of {imt} at {level} lie "
                    f"{describe(gap, np.array(self._plan.levels_g))}.{fate} manifest.json counts them for each map."
                )

    def _tags(self, own: Mapping[str, object]) -> dict[str, object]:
        plan = self._plan
        caveat = {"CAVEAT": plan.caveat} if plan.caveat else {}
        return {**own, "MODEL": plan.model_name, **caveat, "GEOHAZ_VERSION": plan.geohaz_version}

    def _write(
        self,
        stage: Staging,
        name: str,
        values: Floats | Raster,
        unit: str,
        what: str,
        own: Mapping[str, object],
    ) -> None:
        raster = values if isinstance(values, Raster) else Raster(values, Affine(*self._plan.grid.transform))
        write_raster(
            stage.path(name), raster, tags=self._tags({**own, "UNITS": unit}), unit=unit, description=what
        )
