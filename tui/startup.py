"""Gets the first screen up soon, and keeps it quick."""

import gc
import importlib
import logging
import os
import sys
from concurrent.futures import ThreadPoolExecutor

# A repaint makes tens of thousands of short-lived objects, and Python's default would sweep all the while.
OBJECTS_BETWEEN_COLLECTIONS = 100_000


def tune_python() -> None:
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS, 5, 5)
    # The state model runs on a thread, and the screen must get its turn sooner than Python's default allows.
    sys.setswitchinterval(0.0005)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads spin while NumPy loads
    os.environ.setdefault("TEXTUAL_FPS", "240")  # a step's picture would wait for the next tick


def load_libraries() -> None:
    """textual-image waits for answers that many terminals never give, so Textual loads meanwhile."""
    # It logs a traceback when a terminal, such as tmux, does not answer its questions.
    logging.getLogger("textual_image").addHandler(logging.NullHandler())
    gc.disable()  # all that is loaded stays
    importlib.import_module("rich.console")  # both need it, and its circular imports want a single thread
    with ThreadPoolExecutor(1) as aside:
        asked = aside.submit(importlib.import_module, "textual_image.renderable")
        importlib.import_module("textual.app")
        asked.result()
    gc.freeze()
    gc.enable()
