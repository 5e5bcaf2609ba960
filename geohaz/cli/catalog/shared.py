"""The options and the output that the catalog verbs share."""

from contextlib import redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from geohaz.cli.options import OutputFormat
from geohaz.cli.output import print_rows
from geohaz.errors import GeohazError
from geohaz.io.new_files import check_not_input, replacing

if TYPE_CHECKING:
    from geohaz.io.catalogs import CatalogFile

CatalogPath = Annotated[
    Path, typer.Argument(metavar="CATALOG", help="ComCat CSV, USGS text, a table or points.")
]
CsvOutput = Annotated[Path, typer.Option("--output", "-o", help="The CSV to write.")]
Crs = Annotated[str | None, typer.Option(help="The catalog's CRS, if not longitude and latitude.")]
EndYear = Annotated[
    int | None, typer.Option(help="The last year counted, whole. Default: the catalog's last.")
]
Scales = Annotated[
    list[str] | None,
    typer.Option(
        "--scale",
        metavar="[TYPE=]mw|mblg|drop",
        help="What to take magnitudes of TYPE as, or those with no type. May repeat.",
    ),
]


def declared_scales(texts: list[str] | None) -> dict[str, str]:
    """What each `--scale` says, by magnitude type."""
    scales: dict[str, str] = {}
    for text in texts or ():
        kind, _, scale = (word.strip() for word in text.lower().rpartition("="))
        if scale not in ("mw", "mblg", "drop"):
            raise GeohazError(f'--scale "{text}" does not end in mw, mblg or drop. Write it like md=mblg.')
        if scales.setdefault(kind, scale) != scale:
            raise GeohazError(f'--scale "{text}" contradicts an earlier --scale. Give each type once.')
    return scales


def check_output(output: Path, suffixes: tuple[str, ...], *inputs: Path) -> None:
    """Refuse a name of another format, and one that would replace an input."""
    if output.suffix.lower() not in suffixes:
        raise GeohazError(f"{output}: end the output's name with {' or '.join(suffixes)}.")
    check_not_input(output, inputs)


def write_catalog(output: Path, file: "CatalogFile") -> None:
    with (
        replacing(output) as path,
        path.open("w", encoding="utf-8", newline="") as stream,
        redirect_stdout(stream),
    ):
        print_rows(file.rows(), OutputFormat.CSV)
