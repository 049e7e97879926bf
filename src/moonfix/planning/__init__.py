"""Predicting the passes and the uncertainty at a site, before any log exists."""
