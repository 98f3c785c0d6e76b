"""What `panel serve dashboard` runs for each visitor."""

from dashboard.app import serve_page

serve_page()
