"""Benchmarks. Each module prints its figures beside their targets from `main()`."""
