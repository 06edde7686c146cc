"""The timeline: label lanes and signal plots on one time axis."""
