"""The param objects, and background jobs in which the latest request wins."""
