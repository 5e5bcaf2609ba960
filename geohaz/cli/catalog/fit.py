"""`geohaz catalog fit`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from geohaz.cli import options
from geohaz.cli.catalog import shared
from geohaz.cli.output import print_rows
from geohaz.errors import GeohazError


def fit(
    file: shared.CatalogPath,
    zones: Annotated[Path, typer.Option(help="A polygon layer. Each feature is fitted.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="The GeoPackage or GeoJSON to write.")],
    complete: Annotated[
        list[str],
        typer.Option(metavar="MAG,YEAR", help="The catalog has all of MAG or more since YEAR. May repeat."),
    ],
    b_value: Annotated[float | None, typer.Option(help="Fix b, and fit a alone.")] = None,
    end_year: shared.EndYear = None,
    rounding: Annotated[
        float | None, typer.Option(help="The step that magnitudes are rounded to. Default: found from them.")
    ] = None,
    scale: shared.Scales = None,
    crs: shared.Crs = None,
    output_format: options.Format = options.OutputFormat.TABLE,
) -> None:
    """Fit Gutenberg-Richter a and b in each zone, by Weichert's method. Decluster first."""
    from dataclasses import replace

    from geohaz.io.catalogs import read_catalog_file, tally
    from geohaz.io.zone_layers import ZoneLayer
    from geohaz.seismicity.catalog import SCALES
    from geohaz.seismicity.weichert import Completeness
    from geohaz.seismicity.zones import fit_zones, rounding_of

    shared.check_output(output, (".gpkg", ".geojson"), file, zones)
    read = read_catalog_file(file, crs, shared.declared_scales(scale))
    read.require_scales(file)
    events = read.catalog
    if events.scale is None:
        raise GeohazError(f"{file}: mixes scales ({tally(read.scales)}). Run `geohaz catalog convert` first.")
    end_year = int(events.year.max()) if end_year is None else end_year
    periods = Completeness(sorted(map(_period, complete)), end_year, rounding or 0.0)
    if rounding is None and (counted := periods.counted(events)).any():
        periods = replace(periods, rounding=rounding_of(events.mag[counted]))
    layer = ZoneLayer(zones)
    fits = fit_zones(events, layer.zones, periods, b_value)
    print_rows(layer.write(output, fits, events.scale), output_format)
    print(
        f"{output}: fitted from {SCALES[events.scale]} {periods.min_mag:g} (rounding {periods.rounding:g}), "
        f"to the end of {end_year}",
        file=sys.stderr,
    )


def _period(text: str) -> tuple[float, int]:
    try:
        mag, year = text.split(",")
        return float(mag), int(year)
    except ValueError:
        raise GeohazError(f'--complete "{text}" is not MAG,YEAR. Write it like 3.5,1975.') from None
