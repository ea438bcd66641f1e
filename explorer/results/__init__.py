"""What is computed from a scenario, ready to draw. Nothing here knows about the page."""
