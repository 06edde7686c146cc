"""Work on many recordings, and in other processes. See docs/cohorts.md."""
