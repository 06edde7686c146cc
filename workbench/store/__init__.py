"""The project folder: its database and its arrays."""
