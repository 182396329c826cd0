"""Benchmarks. Each module that has a `main` is run with `python -m benchmarks.<name>`."""
