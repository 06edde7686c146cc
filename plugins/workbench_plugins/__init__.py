"""The built-in plugins. They use `workbench.plugin` alone, as any other plugin does."""
