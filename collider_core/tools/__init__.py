"""Tools: scans, searches and files."""
