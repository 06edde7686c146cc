"""Boundary matching and labeling effort."""
