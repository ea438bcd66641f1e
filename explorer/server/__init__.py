"""The page, and the process that serves it."""
