"""Tools: scans and files."""
