"""What the page's header offers: lessons, links and exports."""
