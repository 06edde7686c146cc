"""The window: a front end over `workbench.project`."""
