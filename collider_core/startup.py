"""Ctrl-C while the `collider` command is still importing this package, before its `main` can answer for it.

The package imports this module first. In any program but that command it does nothing.
"""

import os
import signal
import sys
import threading

_COMMAND_NAMES = ("collider", "collider.exe", "collider-script.py")


def leave_at_once(number: int, _: object) -> None:
    """Nothing is open yet, and an exception would surface from a half-imported library as some other error."""
    try:
        os.write(2, b"collider: interrupted\n")
    finally:
        os._exit(128 + number)


if (
    os.path.basename(next(iter(sys.argv), "")) in _COMMAND_NAMES
    and threading.current_thread() is threading.main_thread()
    and signal.getsignal(signal.SIGINT) is signal.default_int_handler
):
    signal.signal(signal.SIGINT, leave_at_once)
