"""Annotation Workbench."""
