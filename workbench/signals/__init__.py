"""Signal processing that knows about gaps and real timestamps."""
