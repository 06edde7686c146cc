"""Dialogs. Each opens only when asked for, and none blocks the event loop."""
