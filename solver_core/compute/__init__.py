"""Where the work runs: devices, threads and chunks, and routines on whole batches of points."""
