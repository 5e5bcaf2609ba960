import os
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings
from requirements import lacking

from geohaz.cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference():
    """Other people's data and results, which are not part of a clone."""
    root = Path(os.environ.get("GEOHAZ_REFERENCE", Path(__file__).resolve().parents[2] / "shared"))
    for folder in (root / "reference", root):
        if (folder / "peer").is_dir():
            return folder
    lacking("needs the reference data: put it at ../shared or set GEOHAZ_REFERENCE")


@dataclass
class Run:
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capsys):
    """Run the command line in this process."""

    def run(*args):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(arg) for arg in args])
        out, err = capsys.readouterr()
        code = stop.value.code
        return Run(1, out, err + code) if isinstance(code, str) else Run(code or 0, out, err)

    return run


@pytest.fixture(scope="session")
def south_carolina():
    from geohaz import load_model

    return load_model("south-carolina")


@pytest.fixture(scope="session")
def south_carolina_map(south_carolina, tmp_path_factory):
    """The whole default map. Tests must not change it."""
    from geohaz import compute_map

    return compute_map(south_carolina, tmp_path_factory.mktemp("south-carolina"))
