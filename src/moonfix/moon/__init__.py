"""Time, frames, Earth and Sun, and gravity coefficients: SPICE sampled into arrays."""
