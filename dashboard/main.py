"""What `panel serve dashboard` runs for each visitor."""

from dashboard.server.app import serve_page

serve_page()
