"""Keeps long calls open to Ctrl-C, which Python can answer only between native calls."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

R = TypeVar("R")

#: The keys, and the points, that one native call takes at most some tens of milliseconds for.
MOST_KEYS = 1 << 21
MOST_POINTS = 1 << 17


def aside(call: Callable[[], R]) -> R:
    """Waits for a call that cannot be cut up. After Ctrl-C it runs on to its end, unheard."""
    result: Future[R] = Future()

    def run() -> None:
        try:
            result.set_result(call())
        except BaseException as error:
            result.set_exception(error)

    thread = threading.Thread(target=run, daemon=True)
    thread.start()
    # On Windows a wait with no timeout cannot be interrupted.
    while thread.is_alive():
        thread.join(0.05)
    return result.result()


def patiently(call: Callable[[], R], items: int, most: int) -> R:
    """Makes the call here, or `aside` if it is on more than `most` items."""
    return aside(call) if items > most else call()
