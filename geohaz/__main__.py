"""`python -m geohaz`."""

from geohaz.cli import main

main()
