"""Live plots: pictures that follow the store."""
