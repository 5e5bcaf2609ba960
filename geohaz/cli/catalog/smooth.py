"""`geohaz catalog smooth`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from geohaz.cli.catalog import shared
from geohaz.errors import GeohazError

if TYPE_CHECKING:
    from geohaz.seismicity.smoothing import SmoothingModel


def smooth(
    file: shared.CatalogPath,
    output: Annotated[Path, typer.Option("--output", "-o", help="The GeoTIFF to write.")],
    model: Annotated[
        list[str],
        typer.Option(
            metavar="MAG,YEAR,KM[,WEIGHT]",
            help="Count earthquakes of MAG or more since YEAR, and smooth over KM. May repeat.",
        ),
    ],
    b_value: Annotated[float, typer.Option(help="Gutenberg-Richter slope, on the catalog's scale.")],
    end_year: shared.EndYear = None,
    background_weight: Annotated[
        float, typer.Option(help="Raise quiet cells this fraction of the way to the area's mean rate.")
    ] = 0.0,
    region: Annotated[
        str | None, typer.Option(help="A US state or a polygon layer to fill. Outside is nodata.")
    ] = None,
    bounds: Annotated[
        tuple[float, float, float, float] | None, typer.Option(metavar="W S E N", help="A box to fill.")
    ] = None,
    resolution: Annotated[float, typer.Option(metavar="DEG", help="Cell size.")] = 0.1,
    scale: shared.Scales = None,
    crs: shared.Crs = None,
) -> None:
    """Smooth a catalog into a raster of annual earthquake rates, by Frankel's method. Decluster first."""
    import numpy as np
    import shapely
    from rasterio.transform import Affine

    from geohaz.grid import Grid, checked_bounds
    from geohaz.io.catalogs import read_catalog
    from geohaz.io.rasters import Raster, write_raster
    from geohaz.io.regions import read_region
    from geohaz.seismicity.catalog import SCALES
    from geohaz.seismicity.smoothing import share_inside, smoothed_rates

    if output.suffix.lower() not in (".tif", ".tiff"):
        raise GeohazError(f"{output}: the output is a GeoTIFF. End its name with .tif.")
    if region and not bounds:
        outline = read_region(region).outline
    elif bounds and not region:
        outline = shapely.box(*checked_bounds(bounds))
    else:
        raise GeohazError("Give the area as either --region FILE or --bounds W S E N.")
    grid = Grid.over_area(outline.bounds, resolution)
    models = [_parse_model(text) for text in model]
    events = read_catalog(file, crs, shared.declared_scales(scale))
    end_year = int(events.year.max()) if end_year is None else end_year
    share = share_inside(grid, outline)
    rates = smoothed_rates(
        events,
        grid,
        models,
        b_value=b_value,
        end_year=end_year,
        share=share,
        background_weight=background_weight,
    )
    min_mag = min(each.min_mag for each in models)
    meaning = f"earthquakes a year of {SCALES.get(events.scale or '', 'magnitude')} {min_mag:g} or more"
    write_raster(
        output,
        Raster(np.where(share > 0, rates, np.nan), Affine(*grid.transform)),
        unit="1/yr",
        description=f"Cumulative: {meaning} in the cell, on the catalog's magnitude scale",
        tags={
            "RATE": "cumulative, per cell, per year",
            "MIN_MAG": min_mag,
            "MAG_SCALE": events.scale or "unknown",
            "B_VALUE": b_value,
            "MODELS": " ".join(map(str, models)),
            "END_YEAR": end_year,
            "BACKGROUND_WEIGHT": background_weight,
            "CATALOG": file.name,
        },
    )
    print(f"{output}: {rates.sum():.4g} {meaning}, in {np.count_nonzero(share):,} cells")
    print(f"From a catalog of {len(events):,} earthquakes, counted to the end of {end_year}")
    print(
        f'In model.toml: cell_value = "rate_per_yr", rate_mag = {min_mag:g}, b_value = {b_value:g}, '
        + (f'mag_scale = "{events.scale}"' if events.scale else "and the catalog's mag_scale")
    )


def _parse_model(text: str) -> "SmoothingModel":
    from geohaz.seismicity.smoothing import SmoothingModel

    try:
        mag, year, *rest = text.split(",")
        return SmoothingModel(float(mag), int(year), *map(float, rest))
    except (ValueError, TypeError):
        raise GeohazError(
            f'--model "{text}" is not MAG,YEAR,KM or MAG,YEAR,KM,WEIGHT. Write it like 3,1924,50,0.5.'
        ) from None
