"""The tutorial's own commands and edits, in order, against the output that it quotes."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

DOCS = Path(__file__).resolve().parents[1] / "docs"


def words(text, number=float):
    return [number(word) if re.fullmatch(r"-?\d+\.\d+", word) else word for word in text.split()]


def test_the_tutorial(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(DOCS / "tutorial", tmp_path / "tutorial"))
    page = (DOCS / "tutorial.md").read_text(encoding="utf-8").replace("\\\n", "")
    blocks = re.findall(r"^```(\w+)\n(.*?)^```", page, re.MULTILINE | re.DOTALL)
    assert {kind for kind, _ in blocks} == {"sh", "text", "diff"}
    for kind, block in blocks:
        if kind == "sh":
            for program, *args in map(shlex.split, block.splitlines()):
                run = cli(*args)
                assert (program, run.status) == ("geohaz", 0), run.err
        elif kind == "text":  # what the last command printed; a last digit may differ between machines
            assert words(run.out) == words(block, lambda word: pytest.approx(float(word), rel=2e-3))
        else:
            toml = Path("tennessee/model.toml")
            for old, new in re.findall(r"^-(.*)\n\+(.*)$", block, re.MULTILINE):
                text = toml.read_text(encoding="utf-8")
                assert old in text
                toml.write_text(text.replace(old, new), encoding="utf-8")
    assert Path("maps/tennessee/index.html").is_file()
