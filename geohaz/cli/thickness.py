"""`geohaz thickness`: from well depths to a raster of sediment thickness."""

from pathlib import Path
from typing import Annotated

import typer

from geohaz.errors import GeohazError, warn

_FAR_KM = 50


def thickness(
    file: Annotated[Path, typer.Argument(metavar="WELLS", help="A table or point layer of depths to rock.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="The GeoTIFF to write, in metres.")],
    column: Annotated[str | None, typer.Option(help="The thickness column, if not a usual name.")] = None,
    unit: Annotated[str | None, typer.Option(metavar="m|ft", help="If the heading does not say.")] = None,
    exclude: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN=VALUE", help="Leave out such rows. May repeat.")
    ] = None,
    zero_line: Annotated[Path | None, typer.Option(help="Lines along which the thickness is 0.")] = None,
    basin: Annotated[Path | None, typer.Option(help="Polygons outside which the thickness is 0.")] = None,
    bounds: Annotated[
        tuple[float, float, float, float] | None,
        typer.Option(metavar="W S E N", help="The area to cover. Default: that of the wells."),
    ] = None,
    resolution: Annotated[float, typer.Option(metavar="DEG", help="Cell size.")] = 0.025,
    crs: Annotated[str | None, typer.Option(help="The wells' CRS, if not longitude and latitude.")] = None,
) -> None:
    """Interpolate well depths into a raster of sediment thickness, by a thin-plate spline."""
    import numpy as np
    from rasterio.transform import Affine

    from geohaz.grid import Grid
    from geohaz.io.rasters import Raster, write_raster
    from geohaz.io.regions import read_outline
    from geohaz.io.wells import read_wells
    from geohaz.site.thickness import ThicknessSurface

    if output.suffix.lower() not in (".tif", ".tiff"):
        raise GeohazError(f"{output}: the output is a GeoTIFF. End its name with .tif.")
    wells = read_wells(
        file, column=column, unit=unit, exclude=[_pair(text) for text in exclude or ()], crs=crs
    )
    surface = ThicknessSurface(
        wells, zero_line and read_outline(zero_line, "line"), basin and read_outline(basin, "polygon")
    )
    grid = Grid.over_area(bounds or wells.bounds, resolution)
    lon, lat = grid.centres()
    values_m, distance_km = surface.thickness_m(lon, lat), surface.beyond_data_km(lon, lat)
    if not values_m.any():
        warn("The thickness is 0 in every cell. Check that the wells, the basin and the bounds overlap.")
    if far := np.count_nonzero(distance_km > _FAR_KM):
        at = np.unravel_index(distance_km.argmax(), lon.shape)
        warn(
            f"{far:,} of {lon.size:,} cells are over {_FAR_KM} km from any well or zero line, so they "
            f"are guesses. The farthest, {distance_km[at]:.0f} km away at {lon[at]:g}, {lat[at]:g}, "
            f"has {values_m[at]:,.0f} m. Add wells, or narrow --bounds."
        )
    error_m = np.abs(surface.leave_one_out_m)
    worst = np.argsort(-error_m)[: min(3, np.isfinite(error_m).sum())]
    errors = (
        f"median {np.nanmedian(error_m):,.0f} m, root mean square {np.sqrt(np.nanmean(error_m**2)):,.0f} m"
    )
    write_raster(
        output,
        Raster(values_m, Affine(*grid.transform)),
        unit="m",
        description="Sediment thickness",
        tags={"UNITS": "m", "METHOD": "thin-plate spline", "WELLS": file.name, "LEAVE_ONE_OUT": errors},
    )
    print(f"{output}: {values_m.min():,.0f} to {values_m.max():,.0f} m, from {len(error_m):,} wells")
    print(f"Leave-one-out error: {errors}")
    print(
        "Largest: "
        + ", ".join(f"{surface.wells.names[i]} {surface.leave_one_out_m[i]:+,.0f} m" for i in worst)
    )


def _pair(text: str) -> tuple[str, str]:
    column, equals, value = text.partition("=")
    if not equals:
        raise GeohazError(f'--exclude "{text}" is not COLUMN=VALUE. Write it like kind=doubtful.')
    return column, value
