"""From a sample back to a model."""
