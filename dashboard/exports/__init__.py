"""A plot as a table, a picture, a script or HoloViews elements."""
