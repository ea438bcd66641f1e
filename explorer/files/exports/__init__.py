"""What leaves the app: tables, figures and scripts."""
