"""The list of verbs."""

import copy
from collections.abc import Callable, Sequence
from typing import Annotated

import typer

from geohaz.cli.maps.atlas import atlas
from geohaz.cli.maps.lookup import lookup
from geohaz.cli.maps.map import map_command
from geohaz.cli.maps.qgis_plugin import qgis_plugin
from geohaz.cli.maps.render import render
from geohaz.cli.models.catalog import catalog
from geohaz.cli.models.check import check
from geohaz.cli.models.download import download
from geohaz.cli.models.export import export
from geohaz.cli.models.gmm import gmm
from geohaz.cli.models.import_ import import_
from geohaz.cli.models.init import init
from geohaz.cli.models.relation import relation
from geohaz.cli.models.thickness import thickness
from geohaz.cli.options import bundled, reads_files
from geohaz.cli.sites.column import column
from geohaz.cli.sites.curves import curves
from geohaz.cli.sites.deagg import deagg
from geohaz.cli.sites.design import design
from geohaz.cli.sites.record import record
from geohaz.cli.sites.report import report
from geohaz.cli.sites.scenario import scenario
from geohaz.cli.sites.spectrum import spectrum
from geohaz.cli.sites.uncertainty import uncertainty
from geohaz.core.bundled import VERSION

app = typer.Typer(
    no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None
)


@app.callback(invoke_without_command=True)
def _root(version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False) -> None:
    """Probabilistic seismic hazard maps from ordinary GIS layers."""
    if version:
        print(f"geohaz {VERSION}")
        raise typer.Exit


_VERBS: tuple[Callable[..., None], ...] = (
    *(map_command, lookup, render, atlas, curves, report, deagg, spectrum, column, scenario, record),
    *(design, uncertainty, check, init, download, gmm, relation, thickness),
)
for verb in _VERBS:
    command = (
        bundled(verb)
        if verb in (render, atlas, check, download, gmm, relation)
        else reads_files(bundled(verb))
    )
    app.command(verb.__name__.removesuffix("_command"))(command)
app.command("qgis-plugin")(qgis_plugin)
app.add_typer(catalog, name="catalog")
app.add_typer(import_, name="import")
app.add_typer(export, name="export")


def app_for(args: Sequence[str]) -> typer.Typer:
    """The same, with only the verb that these words start with, if any: typer is slow to build them all."""
    if not (named := [command for command in app.registered_commands if [command.name] == list(args[:1])]):
        return app
    alone = copy.copy(app)
    alone.registered_commands, alone.registered_groups = named, []
    return alone
