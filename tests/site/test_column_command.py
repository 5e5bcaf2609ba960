"""`geohaz column`, its tables, and the layered method in a map."""

import shutil
from pathlib import Path

import numpy as np
import pytest

from geohaz import compute_map, load_model, open_result
from geohaz.errors import GeohazError
from geohaz.io.profiles import read_profile
from geohaz.io.records import read_record, write_record
from geohaz.motion.accelerogram import Accelerogram

SAND = Path(__file__).parents[1] / "data" / "column" / "sand.csv"
QUAKE = ("--mag", 6.5, "--distance-km", 30)
HEAD = "thickness_m,vs_m_s,density_kg_m3,curves,damping_pct\n"


def table(path):
    return np.genfromtxt(path, delimiter=",", names=True, dtype=None, encoding="utf-8")


def test_customary_units_and_own_curves(tmp_path):
    (tmp_path / "p.csv").write_text(
        "Thickness (ft);Vs (ft/s);Unit weight (pcf);Curves;Damping (%)\n100;1000;125;Fill;\n;9000;160;;0,5\n"
    )
    (tmp_path / "c.csv").write_text("curves,Strain (%),G/Gmax,Damping (%)\nfill,0.001,1,1\nfill,0.1,0.4,11\n")
    profile = read_profile(tmp_path / "p.csv", tmp_path / "c.csv")
    (layer,) = profile.strata
    assert (layer.thickness_m, layer.vs_m_s, layer.density_kg_m3) == pytest.approx(
        (30.48, 304.8, 2002.3), rel=1e-4
    )
    assert profile.rock_damping == 0.005
    assert [one[0] for one in profile.sliced().properties(np.array([0.01]))] == pytest.approx([0.7, 0.06])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD + "5,200,1.9,,2\n,2800,2600,,", "line 2: density_kg_m3 is 1.9"),
        (HEAD + "5,200,1900,,2\n9,2800,2600,,", "line 3: .* blank in that last row"),
        (HEAD + ",200,1900,,2\n,2800,2600,,", "line 2: thickness_m"),
        (HEAD + "5,200,1900,peat,\n,2800,2600,,", 'line 2: there are no curves "peat"'),
        (HEAD + "5,200,1900,,\n,2800,2600,,", "neither curves nor damping"),
        (HEAD.replace("_pct", "") + "5,200,1900,,2\n,2800,2600,,", '"damping" has no unit'),
    ],
)
def test_mistakes_in_a_profile(tmp_path, text, message):
    (tmp_path / "p.csv").write_text(text)
    with pytest.raises(GeohazError, match=message):
        read_profile(tmp_path / "p.csv")


def test_a_seed_repeats_and_edits_are_kept(cli, tmp_path):
    args = ("column", SAND, "-o", tmp_path, *QUAKE, "--realisations", 5, "--depth-range-m", "20,40")
    assert cli(*args).status == 0
    first = (tmp_path / "spectra.csv").read_text()
    (tmp_path / "spectra.csv").write_text("mine")
    assert cli(*args).status == 0
    assert (tmp_path / "spectra.csv").read_text() == first
    assert (tmp_path / "spectra.edited-1.csv").read_text() == "mine"
    found = table(tmp_path / "spectra.csv")
    assert (found["surface_g_p16"] < found["surface_g"]).all()


def test_a_record_gives_a_surface_record(cli, tmp_path):
    noise = np.random.default_rng(1).normal(0, 0.02, 500) * np.hanning(500)
    write_record(tmp_path / "rock.AT2", Accelerogram(noise, 0.01))
    assert cli("column", SAND, "-o", tmp_path, "--record", tmp_path / "rock.AT2").status == 0
    pga = table(tmp_path / "spectra.csv")[0]
    assert pga["rock_g"] == pytest.approx(np.abs(noise).max(), rel=1e-4)
    assert pga["surface_g"] == pytest.approx(read_record(tmp_path / "surface.AT2").pga_g, rel=1e-4)
    assert "would be lost" in cli("column", SAND, "-o", tmp_path, "--record", tmp_path / "surface.AT2").err


def test_a_column_of_rock_has_the_rocks_hazard(cli, tmp_path):
    (tmp_path / "p.csv").write_text(HEAD + "10,3000,2600,,0\n,3000,2600,,\n")
    site = ("--model", "south-carolina", "--lat", 34, "--lon", -81, "--poe", "2%")
    assert "no scatter" in cli("column", tmp_path / "p.csv", "-o", tmp_path, *site, "--hazard").err
    found, fitted = table(tmp_path / "hazard_spectrum.csv"), table(tmp_path / "spectra.csv")
    assert found["soil_g"] == pytest.approx(found["rock_g"], rel=0.005)
    assert np.interp(found["period_s"], fitted["period_s"], fitted["rock_g"]) == pytest.approx(
        found["rock_g"], rel=0.02
    )


def test_a_layered_map_keeps_its_method(tmp_path):
    folder = shutil.copytree(Path(__file__).parents[2] / "layers" / "south-carolina", tmp_path / "model")
    text = (folder / "model.toml").read_text(encoding="utf-8")
    (folder / "model.toml").write_text(text.replace("[site]", '[site]\nmethod = "layered"'), encoding="utf-8")
    model = load_model(folder)
    compute_map(model, tmp_path / "map", imt="1s", bounds=(-80.2, 32.8, -80, 33), resolution_deg=0.1)
    assert open_result(tmp_path / "map").manifest.response == model.soil.response
    assert model.soil.response.method == "layered"
