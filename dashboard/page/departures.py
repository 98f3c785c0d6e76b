"""A visitor who closes a page while it is being read or written to is no error, though the libraries log one."""

import logging
import traceback

from tornado.websocket import WebSocketClosedError


def _worth_logging(record: logging.LogRecord) -> bool:
    _, error, trace = record.exc_info or (None, None, None)
    if isinstance(error, AssertionError):  # Bokeh's connection asserts that it still has a session
        return [frame.name for frame in traceback.extract_tb(trace)][-1:] != ["session"]
    return not isinstance(error, WebSocketClosedError)


def keep_departures_out_of_the_log() -> None:
    for name in ("asyncio", "bokeh.server.protocol_handler", "tornado.application"):
        logging.getLogger(name).addFilter(_worth_logging)
