import json

import numpy as np
import pytest
from harness import build_snippet, gltrace, record_command
from PIL import Image

APP = """
glUseProgram(tint_program());
use_positions(TRIANGLE, sizeof TRIANGLE);
FRAMES(atoi(getenv("FRAMES"))) {
    glClearColor(frame / 255.0, 0, 0, 1);
    glClear(GL_COLOR_BUFFER_BIT);
    for (int i = 0; i < (getenv("ERRORS") ? atoi(getenv("ERRORS")) : 0); i++)
        { glEnable(GL_BLEND); glEnable(GL_BLEND); glEnable(GL_BLEND); glDisable(GL_BLEND); }
    if (getenv("SPOT") && frame == 3) {
        glEnable(GL_SCISSOR_TEST);
        glScissor(0, 0, 4, 2);
        glClearColor(frame / 255.0, 10 / 255.0, 0, 1);
        glClear(GL_COLOR_BUFFER_BIT);
        glDisable(GL_SCISSOR_TEST);
    }
}"""


@pytest.fixture
def variant(tmp_path):
    app = build_snippet(tmp_path, APP)

    def record_variant(frames=8, **switches):
        variables = {name.upper(): str(value) for name, value in (switches | {"frames": frames}).items()}
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.gltrace"
        return record_command([app], path, variables=variables)

    return record_variant


def diff(*arguments):
    done = gltrace("diff", *arguments, "--format", "json")
    assert done.returncode in (0, 1), done.stderr
    return done.returncode, json.loads(done.stdout)


def test_more_frames_alone_change_nothing(variant):
    status, report = diff(variant(8, errors=20), variant(30, errors=20), "--images")
    assert (status, report["functions"], report["pixels"]["different"]) == (0, {}, [])
    assert report["pixels"]["compared"] == 8
    assert all(figure["old"] == figure["new"] for figure in report["figures"].values())
    findings = report["findings"]
    assert findings["new"] == findings["fixed"] == findings["changed"] == []
    assert findings["unchanged"]


def test_new_findings_fail_and_fixed_ones_do_not(example):
    mended, wasteful = example("mended"), example("wasteful")
    status, worse = diff(mended, wasteful)
    linted = json.loads(gltrace("lint", wasteful, "--format", "json").stdout)["findings"]
    assert (status, worse["findings"]["new"]) == (1, linted)
    status, better = diff(wasteful, mended)
    assert (status, better["findings"]["fixed"]) == (0, linted)
    done = gltrace("diff", mended, wasteful, "--fail-on", "never")
    assert done.returncode == 0
    assert f"Findings: {len(linted)} new, 0 fixed" in done.stdout


def test_more_of_the_same_is_a_change(variant):
    status, report = diff(variant(errors=20), variant(errors=60))
    assert status == 0
    assert report["functions"]["glEnable"] == {
        "old": {"typical": 60, "total": 480},
        "new": {"typical": 180, "total": 1440},
    }
    calls = report["figures"]["calls"]
    assert calls["new"]["typical"] - calls["old"]["typical"] == 160
    assert "redundant-state" in [pair["new"]["rule"] for pair in report["findings"]["changed"]]


def test_pixels_are_counted_measured_and_shown(variant, tmp_path):
    traces = variant(), variant(spot=1), "--fail-on", "never"
    status, report = diff(*traces, "--save-images", tmp_path / "shots")
    assert status == 1
    assert report["pixels"]["different"] == [
        {"frame": 3, "pixels": 8, "total_pixels": 1024, "largest": 10, "mean": 10, "mismatch": None}
    ]
    marked = (np.array(Image.open(tmp_path / "shots/frame-000003-diff.png")) == (255, 0, 255)).all(axis=2)
    assert marked.sum() == marked[-2:, :4].sum() == 8
    assert [diff(*traces, "--tolerance", tolerance)[0] for tolerance in (9, 10)] == [1, 0]


def test_another_size_is_a_difference(record_c):
    body = "FRAMES(1) glClear(GL_COLOR_BUFFER_BIT);"
    done = gltrace("diff", record_c(body), record_c(body, defines=["SIDE=16"]), "--images")
    assert done.returncode == 1
    assert "frame 0: 32×32 became 16×16" in done.stdout


def test_an_empty_trace_never_passes(variant, tmp_path):
    gltrace("run", "-o", tmp_path / "empty.gltrace", "true")
    done = gltrace("diff", variant(), tmp_path / "empty.gltrace")
    assert (done.returncode, done.stdout) == (2, "")
    assert "no GL call" in done.stderr
