"""What a notebook's output cell can show."""
