"""What `panel serve explorer` runs for each visitor."""

from explorer.server.page import TITLE, serve_page

serve_page().servable(title=TITLE)
