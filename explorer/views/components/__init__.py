"""The few components that Panel lacks. Each is an ES module in `scripts/`."""
