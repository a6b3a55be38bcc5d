"""Files written by each released format version. Every later release must open, lint and replay them.

Never record these again or edit what is expected of them: add a folder for a new version.
"""

import json
from pathlib import Path

import pytest

import gltrace
from gltrace.cli.main import run
from gltrace.trace.reader import Trace

HERE = Path(__file__).parent
TRACES = sorted(HERE.glob("*/*.gltrace"))


def test_there_are_some():
    assert {path.stem for path in TRACES if path.parent.name == "1"} == set(expectations(HERE / "1"))


def expectations(folder):
    return json.loads((folder / "expected.json").read_text())


@pytest.mark.parametrize("path", TRACES, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_trace_opens_lints_and_replays(path, capsys):
    expected = expectations(path.parent)[path.stem]
    with Trace(path) as trace:
        trace.verify()
        assert all(kind.known for kind in trace.functions.kinds.values())
        assert (len(list(trace.calls())), len(trace.frames)) == (expected["calls"], expected["frames"])
    with gltrace.open(path) as trace:
        found = {f"{finding.rule}:{finding.location.line}" for finding in trace.lint().findings}
    assert found >= set(expected["findings"])
    assert run(["replay", str(path), "--verify"]) == 0
    assert f"Compared {expected['reads']} read" in capsys.readouterr().out


def test_settings_and_baseline_still_apply(monkeypatch):
    monkeypatch.chdir(HERE / "1")
    assert run(["lint", "python.gltrace"]) == 0
    assert run(["lint", "python.gltrace", "--no-baseline"]) == 1
