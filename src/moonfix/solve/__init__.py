"""Estimators. They see measurements and an ephemeris, and never the truth."""
