"""`panel serve` with compression, for a class that shares one network."""

import gzip
from argparse import Namespace
from functools import cache
from typing import Any

from panel.command.serve import Serve
from tornado.web import HTTPError, RequestHandler

from dashboard.files import library

_SCRIPTS = r"/static/(?:js|extensions/panel)/((?:bokeh[\w-]*|panel)\.min\.js)"
# The address of a script holds its version, so it never changes.
_A_YEAR = 365 * 24 * 3600


@cache
def _script(name: str) -> tuple[bytes, bytes]:
    """A library's script, plain and compressed. Compressing it for each visitor would hold up all the others."""
    path = library(name)
    if not path.is_file():
        raise HTTPError(404)
    plain = path.read_bytes()
    return plain, gzip.compress(plain, 6)


class _Scripts(RequestHandler):
    def get(self, name: str) -> None:
        compressed = "gzip" in self.request.headers.get("Accept-Encoding", "")
        self.set_header("Content-Type", "text/javascript")
        if "v" in self.request.arguments:
            self.set_header("Cache-Control", f"max-age={_A_YEAR}")
        if compressed:
            self.set_header("Content-Encoding", "gzip")
        self.write(_script(name)[compressed])

    def compute_etag(self) -> None:
        """None is needed, and hashing the script would take milliseconds."""


class CompressingServe(Serve):
    def customize_kwargs(self, args: Namespace, server_kwargs: dict[str, Any]) -> dict[str, Any]:
        kwargs: dict[str, Any] = super().customize_kwargs(args, server_kwargs)
        kwargs["extra_patterns"] = [(_SCRIPTS, _Scripts), *kwargs.get("extra_patterns", ())]
        return kwargs | {"compress_response": True}
