"""From a checked hub to what follows from its form: signs, bounds, magnitudes, monotonicity."""
