"""`geohaz catalog decluster`."""

from typing import Annotated

import typer

from geohaz.cli.catalog import shared
from geohaz.errors import warn


def decluster(
    file: shared.CatalogPath,
    output: shared.CsvOutput,
    foreshock_window: Annotated[
        float, typer.Option(help="How far the window reaches back, as a fraction of its reach forward.")
    ] = 1.0,
    scale: shared.Scales = None,
    crs: shared.Crs = None,
) -> None:
    """Remove aftershocks and foreshocks, by Gardner and Knopoff's windows."""
    from geohaz.io.catalogs import read_catalog_file, warn_if_mixed
    from geohaz.seismicity.declustering import mainshocks

    shared.check_output(output, (".csv",), file)
    read = read_catalog_file(file, crs, shared.declared_scales(scale))
    warn_if_mixed(file, read)
    main = mainshocks(read.catalog, foreshock_window)
    if undated := (~main & (read.catalog.year % 1 == 0)).sum():
        warn(
            f"{file}: {undated:,} of the removed earthquakes are dated by year alone, and were taken to be "
            "on 1 January. They may be independent. Give their months and days."
        )
    shared.write_catalog(output, read.select(main))
    print(f"{output}: {main.sum():,} mainshocks, of {len(main):,} earthquakes")
