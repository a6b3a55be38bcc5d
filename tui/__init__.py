"""The terminal debugger. Its logic is in `gltrace.debugger`."""

import logging
import sys
from pathlib import Path

from gltrace.debugger.session import Session


def view(path: Path) -> None:
    # It logs a traceback when a terminal, such as tmux, does not answer its questions.
    logging.getLogger("textual_image").addHandler(logging.NullHandler())
    # The state model runs on a thread, and the screen must get its turn sooner than Python's default allows.
    sys.setswitchinterval(0.0005)
    with Session(path) as session:
        from .app import Debugger

        app = Debugger(session)
        app.run()
    if app.return_code:
        raise SystemExit(2)
