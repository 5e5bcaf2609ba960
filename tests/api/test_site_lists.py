"""Site lists through `lookup` and `curves`. The files are read back by other libraries."""

import csv
import io
import json

import numpy as np
import openpyxl
import pyogrio
import pytest
from shapely import Point
from toy_models import GR, write_model

NOTES = ["=SUM(A1)", '<script>"é", 5%s\n&', "007"]
LIST = (
    "Bridge list\nID,Latitude,Longitude,fid,Problem,Note,Sediment (ft)\n"
    '0012,33,-80,a,rust,=SUM(A1),1000\n0013,34,279,b,,"<script>""é"", 5%s\n&",\n0014,x,-80,c,,007,\n'
)


def read_back(path):
    if path.suffix == ".csv":
        with path.open(encoding="utf-8-sig", newline="") as stream:
            return list(csv.DictReader(stream))
    if path.suffix == ".xlsx":
        cells = list(openpyxl.load_workbook(path)["sites"].rows)
        assert all(cell.data_type != "f" for row in cells for cell in row)
        return [{h.value: c.value for h, c in zip(cells[0], row, strict=True)} for row in cells[1:]]
    frame = pyogrio.read_dataframe(path)
    assert list(frame.geometry) == [Point(-80, 33), Point(-81, 34), None]
    return frame.astype(object).where(frame.notna(), None).to_dict("records")


@pytest.fixture
def listed(tmp_path):
    (tmp_path / "sites.csv").write_text(LIST, encoding="utf-8")
    return tmp_path / "sites.csv"


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".geojson", ".gpkg"])
def test_a_file_keeps_every_row_and_column(cli, south_carolina_map, listed, suffix):
    out = listed.with_name(f"out{suffix}")
    run = cli("lookup", south_carolina_map.folder, "--sites", listed, "-o", out)
    assert (run.status, run.out) == (1, "") and "1 of 3 site(s)" in run.err
    first, _, bad = rows = read_back(out)
    assert [row["ID"] for row in rows] == ["0012", "0013", "0014"]
    assert [row["Note"] for row in rows] == ["'" * (suffix == ".csv") + NOTES[0], *NOTES[1:]]
    assert (first["fid"], first["Problem (input)"], first["Sediment (ft)"]) == ("a", "rust", "1000")
    assert not first["problem"] and "line 6" in bad["problem"] and bad["Latitude"] == "x"
    headings = [name for name in first if name.endswith("_g")]
    expected = south_carolina_map.lookup(-80, 33, sediment_m=304.8).value_g.ravel()
    assert [float(first[name]) for name in headings] == pytest.approx(expected, rel=1e-7)
    assert not any(bad[name] for name in headings)
    one = south_carolina_map.lookup(-80, 33, sediment_m=304.8, imt="5Hz", poe="7%", condition="soil")
    assert float(first["soil_sa0p2_7pct_50yr_g"]) == pytest.approx(one.value_g.item())


def test_the_long_form_is_the_python_rows_however_long(cli, south_carolina_map, tmp_path):
    lon, lat = np.random.default_rng(1).uniform((-83, 32), (-79, 36), (450, 2)).round(4).T  # some off the map
    (path := tmp_path / "a.csv").write_text("lon,lat\n" + "".join(map("{},{}\n".format, lon, lat)))
    ask = ("lookup", south_carolina_map.folder, "--sites", path, "--format")
    expected = list(south_carolina_map.lookup(lon, lat, strict=False).rows())
    for rows in (json.loads(cli(*ask, "json").out), list(csv.DictReader(io.StringIO(cli(*ask, "csv").out)))):
        assert [(row["condition"], row["imt"]) for row in rows] == [
            (e["condition"], e["imt"]) for e in expected
        ]
        for key in ("site", "lon", "poe", "value_g"):
            np.testing.assert_allclose(
                [float(row[key] or "nan") for row in rows], [e[key] for e in expected], 1e-7
            )
    header, *lines = cli(*ask, "table").out.splitlines()
    assert len(lines) == len(expected)
    assert {line[header.index("condition") :][:4] for line in lines} == {"rock", "soil"}


@pytest.mark.parametrize(
    ("name", "words"), [("sites.csv", "also an input"), ("out.shp", ".geojson or .gpkg")]
)
def test_an_output_that_is_refused(cli, south_carolina_map, listed, name, words):
    run = cli("lookup", south_carolina_map.folder, "--sites", listed, "-o", listed.with_name(name))
    assert run.status == 1 and words in run.err
    assert listed.read_text(encoding="utf-8") == LIST


def test_an_impossible_thickness_spoils_its_own_row_only(cli, south_carolina_map, tmp_path):
    (path := tmp_path / "a.csv").write_text("lon,lat,sediment_m\n-80,33,99999\n-80,33,5\n")
    assert cli("lookup", south_carolina_map.folder, "--sites", path, "-o", tmp_path / "b.csv").status == 1
    bad, good = read_back(tmp_path / "b.csv")
    assert "99999" in bad["problem"] and float(good["soil_pga_2pct_50yr_g"]) > 0


def test_curves_names_a_slip_and_never_guesses(cli, tmp_path):
    source = [(Point(-80, 33), GR | {"depth_km": 8})]
    model = write_model(tmp_path, {"p": source}, extra="[map]\nbounds = [-81, 32, -79, 34]\n")
    (path := tmp_path / "a.csv").write_text("lon,lat\n-80,33\n33,-80\n80,33\n10,10\n")
    ask = ("--imt", "PGA", "--levels", "0.00001,0.1")
    run = cli("curves", model, "--sites", path, *ask, "-o", tmp_path / "b.csv")
    good, swapped, unsigned, far = read_back(tmp_path / "b.csv")
    assert run.status == 1 and "every rate at longitude 10" in run.err
    # Every earthquake from M 5 to 7 exceeds the lowest level.
    assert float(good["rock_pga_0p00001g_per_yr"]) == pytest.approx(10 ** (3 - 5) - 10 ** (3 - 7), rel=0.02)
    assert "swapped" in swapped["problem"] and "minus sign" in unsigned["problem"]
    assert [row["rock_pga_0p1g_per_yr"] for row in (swapped, unsigned, far)] == ["", "", "0"]
    run = cli("curves", model, "--lon", 80, "--lat", 33, *ask)
    assert (run.status, run.out) == (1, "") and "minus sign" in run.err
