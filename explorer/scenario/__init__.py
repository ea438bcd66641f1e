"""The frozen, stored description of what the page shows, and its Mixture."""
