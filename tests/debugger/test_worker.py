import threading

import pytest

from gltrace.debugger.worker import Superseded, Worker


def test_a_newer_request_replaces_only_the_same_askers():
    worker, began, go_on = Worker("test"), threading.Event(), threading.Event()

    def long_job():
        began.set()
        go_on.wait(30)
        worker.stop_if_superseded()

    running = worker.submit("picture", long_job)
    assert began.wait(30)
    older = worker.submit("picture", lambda: "older")
    other = worker.submit("history", lambda: "other")
    newer = worker.submit("picture", lambda: "newer")
    go_on.set()
    assert (newer.result(30), other.result(30), older.cancelled()) == ("newer", "other", True)
    with pytest.raises(Superseded):
        running.result()
    worker.close()
    assert worker.submit("picture", lambda: None).cancelled()
