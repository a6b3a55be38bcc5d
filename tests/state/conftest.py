from collections import defaultdict
from contextlib import ExitStack

import pytest

from gltrace.state import events
from gltrace.state.model import Model
from gltrace.trace.reader import Trace


@pytest.fixture
def told():
    """told(path) runs the model over a trace, and gives it with all its events by type."""
    with ExitStack() as stack:

        def run(path):
            model, heard = Model(stack.enter_context(Trace(path))), defaultdict(list)
            for kind in events.Event.__subclasses__():
                model.on(kind, heard[kind].append)
            model.run()
            model.finish()
            return model, heard

        yield run
