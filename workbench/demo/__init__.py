"""A simulated study to try the workbench on."""
