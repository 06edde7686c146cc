"""Running work on many recordings, in other processes or on Dask. See docs/guides/cohorts.md."""
