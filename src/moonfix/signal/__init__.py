"""Passes, Doppler, the link budget, clocks and ephemeris errors."""
