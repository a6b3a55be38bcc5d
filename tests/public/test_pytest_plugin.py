import sys
from xml.etree import ElementTree

from harness import EXAMPLES, build_snippet, run

TESTS = """
def test_clean(gltrace_check):
    assert len(gltrace_check("./app0", frames=6).frames) == 6

def test_finding(gltrace_check):
    gltrace_check("./app0", env={"MISTAKE": "1"})

def test_second_process(gltrace_check):
    gltrace_check(["sh", "-c", "./app0; MISTAKE=1 ./app0"])

def test_budget(gltrace_check):
    gltrace_check("./app0", budget={"calls": 1})

def test_no_gl(gltrace_check):
    gltrace_check("true")
"""
APP = """FRAMES(8) {
    glClearColor(frame / 8.0, 0, 0, 1);
    glClear(GL_COLOR_BUFFER_BIT);
    if (getenv("MISTAKE")) { glEnable(12345); glGetError(); }
}"""


def test_the_fixture_fails_with_the_report(tmp_path):
    build_snippet(tmp_path, APP)
    (tmp_path / "test_app.py").write_text(TESTS)
    command = [sys.executable, "-m", "pytest", "--junitxml=results.xml", f"--basetemp={tmp_path / 'temp'}"]
    done = run(command, cwd=tmp_path)
    assert "4 failed, 1 passed" in done.stdout, done.stdout + done.stderr
    cases = ElementTree.parse(tmp_path / "results.xml").iter("testcase")
    failures = {case.get("name"): case.findtext("failure") for case in cases}
    assert "error[gl-error]" in failures["test_finding"]
    assert "error[gl-error]" in failures["test_second_process"]
    assert "budget" in failures["test_budget"]
    assert "no GL call" in failures["test_no_gl"]


def test_the_example_passes(tmp_path):
    options = ["-p", "no:cacheprovider", f"--basetemp={tmp_path / 'temp'}"]
    done = run([sys.executable, "-m", "pytest", *options, EXAMPLES / "test_frames.py"], cwd=tmp_path)
    assert "1 passed" in done.stdout, done.stdout
