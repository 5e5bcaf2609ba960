"""The stochastic point-source model and random-vibration theory."""
