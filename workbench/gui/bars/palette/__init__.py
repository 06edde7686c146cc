"""The palette above the lanes: every label with its colour and key."""
