"""Each plot described once, for the page, notebooks and exported figures."""
