"""The terminal debugger. Its logic is in `gltrace.debugger`."""

from pathlib import Path

from . import startup


def view(path: Path) -> None:
    startup.tune_python()
    from gltrace.debugger.session import Session

    with Session(path) as session:
        # The replay worker makes the first picture while Textual loads, and keeps it for the pane.
        session.replay.picture(session, session.first_selection())
        startup.load_libraries()
        from .app import Debugger

        app = Debugger(session)
        app.run()
    if app.return_code:
        raise SystemExit(2)
