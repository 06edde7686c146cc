"""Finding the errors of an inertial sensor, and setting them right without touching its samples."""
