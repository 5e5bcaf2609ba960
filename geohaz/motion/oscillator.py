"""Response spectra of records, by stepping a damped oscillator through time (Nigam & Jennings, 1969)."""

import math
from collections.abc import Sequence

import numpy as np
from numba import njit

from geohaz.arrays import Floats
from geohaz.errors import GeohazError
from geohaz.motion.accelerogram import Accelerogram

_STEPS_A_PERIOD = 32  # a sampled peak is then at most 0.5% low
_MOST_REFINEMENT = 16


def response_spectrum_g(
    record: Accelerogram, periods_s: Floats | Sequence[float], damping: float = 0.05
) -> Floats:
    """Peak pseudo-acceleration at each period, free vibration after the record included. Period zero is PGA.

    Each step is exact for an acceleration that is linear between samples. For short periods the record is first
    refined by sinc interpolation.
    """
    periods = np.asarray(periods_s, dtype=float)
    if not (0 <= damping < 1 and np.all((periods >= 0) & np.isfinite(periods))):
        raise GeohazError("Give periods of 0 s or more, and damping as a fraction below 1, such as 0.05.")
    peaks_g = np.full(periods.shape, record.pga_g)
    wanted = _STEPS_A_PERIOD * record.time_step_s / np.maximum(periods, 1e-9)
    refinement = np.where(periods > 0, 2 ** np.ceil(np.log2(np.clip(wanted, 1, _MOST_REFINEMENT))), 0)
    for times in np.unique(refinement[periods > 0]):
        fine, own = record.refined(int(times)), refinement == times
        peaks_g[own] = _peaks(fine.acceleration_g, fine.time_step_s, 2 * np.pi / periods[own], float(damping))
    return peaks_g


@njit(cache=True)
def _peaks(ground: Floats, step_s: float, omega: Floats, damping: float) -> Floats:
    """With the pole s = ω(-ζ + i√(1-ζ²)), the state obeys z' = s z + a, and |displacement| is |Im z| / Im s."""
    root = math.sqrt(1 - damping**2)
    turn = omega * step_s * complex(-damping, root)
    decay = np.exp(turn)
    of_new = step_s * ((decay - 1) / turn - 1) / turn
    of_old = step_s * (decay - 1) / turn - of_new
    state, peak = np.zeros_like(decay), np.zeros_like(omega)
    for i in range(1, len(ground)):
        for k in range(len(omega)):
            state[k] = decay[k] * state[k] + of_old[k] * ground[i - 1] + of_new[k] * ground[i]
            peak[k] = max(peak[k], abs(state[k].imag))
    for k in range(len(omega)):
        phase = (
            math.acos(damping) - math.atan2(state[k].imag, state[k].real)
        ) % math.pi  # to the next extreme
        peak[k] = max(peak[k], abs(state[k]) * math.exp(-damping * phase / root) * root)
    return peak * omega / root
