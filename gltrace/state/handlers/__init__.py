"""What each call does to the state, a file a topic."""

import importlib
import pkgutil


def load() -> None:
    """Importing a topic registers its handlers."""
    for module in pkgutil.iter_modules(__path__):
        importlib.import_module(f"{__name__}.{module.name}")
