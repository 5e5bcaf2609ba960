"""A model and a result as users stored them. Every release must open both: mend the code, never these files.

The result's `index.html` is left out, since it holds a copy of Leaflet.
"""

import csv
import shutil
from pathlib import Path

import pytest

from geohaz import compute_map, load_model, open_result

STORED = Path(__file__).parent / "data" / "format_1"
with (STORED / "lookup.csv").open() as file:
    PRINTED_G = [float(row["value_g"]) for row in csv.DictReader(file)]


def looked_up_g(result):
    return result.lookup(-80.06, 33.03, poe=["2%", "10%"]).value_g.ravel()


def test_the_result_gives_what_it_gave():
    assert looked_up_g(open_result(STORED / "result")) == pytest.approx(PRINTED_G, rel=1e-6)


def test_the_model_gives_what_it_gave_within_the_engines_error():
    assert looked_up_g(compute_map(load_model(STORED / "model"))) == pytest.approx(PRINTED_G, rel=0.005)


def test_the_result_is_rendered_again_and_loses_nothing(cli, tmp_path):
    folder = shutil.copytree(STORED / "result", tmp_path / "result")
    before = open_result(folder).manifest
    assert cli("render", folder).status == 0
    after = open_result(folder)
    assert set(after.manifest.files) == set(before.files)
    assert after.manifest.extras == before.extras
    assert all(after.file(name) for name in before.files)
    assert "Bend" in (folder / "index.html").read_text("utf-8")
