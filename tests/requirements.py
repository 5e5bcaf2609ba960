"""What a test does when the machine lacks something that it needs."""

import os

import pytest


def lacking(why):
    """Skip in a user's clone; fail in CI, which must have everything."""
    if os.environ.get("GEOHAZ_REQUIRE_REFERENCE"):
        pytest.fail(why)
    pytest.skip(why)
