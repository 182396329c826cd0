"""How a child learns that it must stop.

Its standard input is a pipe that only the supervisor holds. The pipe closes when the supervisor wants the
child to stop, and equally when the supervisor is killed, so no child outlives it.
"""

import os
import threading
from collections.abc import Callable


def when_released(action: Callable[[], object]) -> None:
    """Run `action` in a thread of its own once the supervisor lets go."""

    def wait() -> None:
        while os.read(0, 1024):
            pass
        action()

    threading.Thread(target=wait, name="tether", daemon=True).start()
