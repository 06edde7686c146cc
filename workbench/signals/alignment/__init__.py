"""Finding the clock that lays one stream over another."""
