"""Simulated trials, their statistics and the verdicts on the paper."""
