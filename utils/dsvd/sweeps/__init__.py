"""Parameter studies: what to run, where to run it, and where its results are kept."""
