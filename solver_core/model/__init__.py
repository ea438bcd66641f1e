"""The validated mixture, reduced to the cheapest form that has the same spectrum."""
