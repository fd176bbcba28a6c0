"""Benchmarks of the location solver."""
