"""`python -m geohaz`."""

from geohaz.cli import run

run()
