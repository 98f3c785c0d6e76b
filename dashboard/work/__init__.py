"""Work of more than milliseconds, kept off the event loop of the server."""
