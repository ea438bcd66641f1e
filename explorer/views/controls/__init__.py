"""The widgets that edit the scenario."""
