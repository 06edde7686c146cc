"""The default method: any tier, of intervals or points, on the shared engine."""
