"""Plain data: recordings, streams, clocks, tiers, labels and edits. NumPy only."""
