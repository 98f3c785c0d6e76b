"""Files of measured shapes."""
