"""Vector lanes, compiled, against numpy."""

import numpy as np
import pytest

from geohaz.core import lanes
from geohaz.core.compiled import kernel
from geohaz.core.lanes import DOUBLES, load, store


@kernel
def _every_function(values, rows, totals):
    a, b = load(values, (0, 1), DOUBLES), load(values, (1, 3), DOUBLES)
    store(rows, (0, 0), (2 - a) * b + a / 4)
    store(rows, (1, 0), lanes.where((a < b) & (a >= -1) | (b >= 2), a, 7))
    store(rows, (2, 0), lanes.least(a, b) - lanes.most(a, 0.5))
    store(rows, (3, 0), lanes.root(lanes.size(a)) + lanes.floor(b))
    store(rows, (4, 0), lanes.running(a, b))
    store(rows, (5, 0), lanes.shifted(a, b))
    store(rows, (6, 0), lanes.paired(load(values, (0, 0), 4), load(values, (1, 0), 4)))
    store(rows, (7, 0), lanes.repeated(values[0, 0], DOUBLES))
    totals[0], totals[1], totals[2] = lanes.lowest(a), lanes.highest(a), lanes.summed(a)
    totals[3] = lanes.where(
        values[0, 0] > 0, lanes.least(values[0, 1], 0), lanes.root(lanes.size(values[0, 1]))
    )


@pytest.mark.parametrize(("given", "stored"), [("f8", "f8"), ("f4", "f8"), ("f8", "f4"), ("f8", "i4")])
def test_every_function_against_numpy(given, stored):
    values = np.random.default_rng(3).normal(0, 2, (2, 12)).astype(given)
    rows, totals = np.zeros((8, DOUBLES + 1), stored), np.zeros(4)
    _every_function(values, rows, totals)
    a, b, (first, second) = values[0, 1:9], values[1, 3:11], values[0, :2]
    expected = [
        (2 - a) * b + a / 4,
        np.where((a < b) & (a >= -1) | (b >= 2), a, 7),
        np.minimum(a, b) - np.maximum(a, 0.5),
        np.sqrt(np.abs(a)) + np.floor(b),
        a[-1] + np.cumsum(b),
        [a[-1], *b[:-1]],
        values[:, :4].T.ravel(),
        [first] * DOUBLES,
    ]
    tolerance = 1e-6 if "f4" in (given, stored) else 1e-14
    np.testing.assert_allclose(rows[:, :-1], np.array(expected).astype(stored), tolerance, tolerance)
    assert not rows[:, -1].any()
    scalar = min(second, 0) if first > 0 else abs(second) ** 0.5
    np.testing.assert_allclose(totals, [a.min(), a.max(), a.sum(), scalar], tolerance, tolerance)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_aligned_zeros(dtype):
    arrays = [lanes.aligned_zeros((rows, 3), dtype) for rows in range(1, 20)]
    assert all(array.ctypes.data % 64 == 0 and array.dtype == dtype and not array.any() for array in arrays)
    assert arrays[-1].shape == (19, 3)
