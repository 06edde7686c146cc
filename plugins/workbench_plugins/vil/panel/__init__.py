"""The Map panel. Nothing outside this package imports Qt."""
