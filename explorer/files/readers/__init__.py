"""What comes into the app: covariances, data tables and observed eigenvalues."""

from .read import read_covariances, read_observed, read_table

__all__ = ["read_covariances", "read_observed", "read_table"]
