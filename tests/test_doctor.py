import os

from harness import gltrace


def verdicts(output):
    return {line[8:22].strip(): line[:8].strip() for line in output.splitlines() if line[0] != " "}


def test_healthy_machine():
    done = gltrace("doctor")
    assert done.returncode == 0, done.stdout
    parts = ("shim", "EGL", "capture", "driver", "replay", "source lines")
    assert verdicts(done.stdout) == dict.fromkeys(parts, "ok") | {"terminal": "note"}


def test_missing_driver_names_the_packages(tmp_path):
    done = gltrace("doctor", env=os.environ | {"__EGL_VENDOR_LIBRARY_DIRS": str(tmp_path)})
    assert (done.returncode, verdicts(done.stdout)["EGL"]) == (2, "FAILED")
    assert "libgl1-mesa-dri" in done.stdout and not done.stderr
