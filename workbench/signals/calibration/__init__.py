"""The errors of an accelerometer and a gyroscope, from still moments and known turns."""
