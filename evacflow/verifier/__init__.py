"""Checks a result against its scenario. Nothing here imports the solver."""
