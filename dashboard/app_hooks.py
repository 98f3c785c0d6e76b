"""What `panel serve dashboard` runs once, as the server starts."""


def on_server_loaded(_context: object) -> None:
    """Do the imports and start the workers now, so that the first visitor does not wait for them."""
    from dashboard.warm import warm_up

    warm_up()
