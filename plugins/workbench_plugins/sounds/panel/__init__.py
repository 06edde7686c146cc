"""The Sounds panel."""
