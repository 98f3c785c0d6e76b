"""What `panel serve dashboard` runs once, as the server starts."""

from typing import Any


def on_server_loaded(context: Any) -> None:
    """Do the imports and start the workers now, so that the first visitor does not wait for them."""
    from dashboard.server.warm import warm_up

    warm_up()
