"""The tabs. To add one, add a file here with a subclass of `Pane`, and its styles in a .tcss beside it."""

import importlib
import pkgutil
from pathlib import Path

from ._pane import Pane


def pane_classes() -> list[type[Pane]]:
    modules = [
        importlib.import_module(f"{__name__}.{found.name}") for found in pkgutil.iter_modules(__path__)
    ]
    classes = [
        value
        for module in modules
        for value in vars(module).values()
        if isinstance(value, type) and issubclass(value, Pane) and value.__module__ == module.__name__
    ]
    return sorted((pane for pane in classes if pane.TITLE), key=lambda pane: (pane.ORDER, pane.TITLE))


def style_sheets() -> list[Path]:
    return sorted(Path(__file__).parent.glob("*.tcss"))
