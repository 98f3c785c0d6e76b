"""Pieces of the page that the views share or sit in."""
