"""Measurements beside peers. `python -m benchmarks DATA` rewrites docs/performance.md."""
