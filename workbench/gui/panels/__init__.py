"""The docks around the timeline."""
