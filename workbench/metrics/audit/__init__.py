"""Whose labels do not fit the signals: window features, models of the labels, and findings."""
