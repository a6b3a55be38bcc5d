"""However the app or gltrace starts and ends, the app is unharmed and the calls are kept."""

import os
import resource
import signal
import subprocess
import time

import pytest
from harness import GLTRACE, build_snippet, gltrace

from gltrace.trace.reader import Trace

ENDLESS = (
    'for (int i = 0;; i++) { glClear(GL_COLOR_BUFFER_BIT); swap(); if (i == 9) puts("ready"), fflush(0); }'
)
# More than the ring holds, with data that does not compress.
STREAM = "for (int i = 0; i < 40; i++) { void *p = noise(1 << 20, i); new_texture(512, p); free(p); swap(); }"


def last_call(path):
    with Trace(path) as trace:
        call = trace.call(trace.call_count - 1)
        return call.name, call.number in trace.unfinished


def started(*arguments, **options):
    command = [*GLTRACE, "run", *map(str, arguments)]
    process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True, start_new_session=True, **options)
    assert process.stdout.readline() == "ready\n"
    return process


@pytest.mark.parametrize(
    ("ending", "status", "last"),
    [
        ("_exit(7);", 7, ("glLineWidth", False)),
        ("abort();", 128 + signal.SIGABRT, ("glLineWidth", False)),
        ("raise(SIGKILL);", 128 + signal.SIGKILL, ("glLineWidth", False)),
        ("glBufferData(GL_ARRAY_BUFFER, 64, (void *)8, GL_STATIC_DRAW);", 139, ("glBufferData", True)),
        ("glGenTextures(1, (void *)8);", 139, ("glGenTextures", True)),
        ("glVertexAttrib4fv(1, (void *)0xdeadbee0);", 139, ("glVertexAttrib4fv", True)),
    ],
)
def test_trace_ends_with_the_last_call(ending, status, last, record_c):
    path = record_c(f"use_positions(QUAD, sizeof QUAD); glLineWidth(2); {ending}", status=status)
    assert last_call(path) == last
    assert gltrace("replay", path).returncode == 0


@pytest.mark.parametrize(
    ("number", "send"), [(signal.SIGINT, os.killpg), (signal.SIGINT, os.kill), (signal.SIGTERM, os.kill)]
)
def test_signal_ends_the_app_and_the_trace_is_whole(number, send, tmp_path):
    with started("-o", tmp_path / "t", build_snippet(tmp_path, ENDLESS)) as process:
        send(process.pid, number)
    assert process.returncode == 128 + number
    with Trace(tmp_path / "t") as trace:
        assert len(trace.frames) >= 10 and not trace.cut_short


@pytest.mark.parametrize("send", [os.killpg, os.kill])
def test_app_gets_each_signal_once(send, tmp_path):
    body = """
        signal(SIGINT, count);
        puts("ready"), fflush(0);
        while (!seen) usleep(1000);
        for (int i = 0; i < 300; i++) usleep(1000);
        return seen;
    """
    app = build_snippet(tmp_path, body, "static volatile int seen; static void count(int _) { seen++; }")
    with started("-o", tmp_path / "t", app) as process:
        send(process.pid, signal.SIGINT)
    assert process.returncode == 1


def test_app_sees_its_own_environment(tmp_path):
    names = gltrace("run", "/usr/bin/env", env={"LANG": "C"}, cwd=tmp_path).stdout.splitlines()
    assert {name.partition("=")[0] for name in names} == {
        "LANG",
        "LD_PRELOAD",
        "GLTRACE_SOCKET",
        "ASAN_OPTIONS",
    }


def test_app_runs_on_when_gltrace_is_killed(tmp_path):
    app = build_snippet(
        tmp_path, f'FRAMES(3) glFlush(); puts("ready"); fflush(0); getchar(); {STREAM} puts("done");'
    )
    path = tmp_path / "t.gltrace"
    with started("-o", path, app, stdin=subprocess.PIPE) as process:
        for _ in range(300):
            if "3 frames" in gltrace("info", path).stdout:
                break
            time.sleep(0.1)
        process.kill()
        assert process.communicate("\n", timeout=60)[0] == "done\n"
    with Trace(path) as trace:
        assert trace.cut_short and len(trace.frames) == 3


def test_app_runs_on_when_the_disk_fills(tmp_path):
    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (12 << 20, 12 << 20))

    app = build_snippet(tmp_path, f'FRAMES(3) glFlush(); usleep(700000); {STREAM} puts("done");')
    done = gltrace("run", "-o", tmp_path / "t", app, preexec_fn=limit_file_size)
    assert (done.returncode, done.stdout) == (2, "done\n")
    assert "could not finish" in done.stderr
    with Trace(tmp_path / "t") as trace:
        assert trace.cut_short and len(trace.frames) >= 3


def test_each_process_of_a_script_gets_a_file(tmp_path):
    app = build_snippet(tmp_path, 'FRAMES(atoi(argv[1])) glFlush(); printf("%d\\n", getpid());')
    done = gltrace("run", "-o", "out.gltrace", "sh", "-c", f"cd /; {app} 2; {app} 3; exit 4", cwd=tmp_path)
    assert done.returncode == 4
    second = done.stdout.split()[1]
    frames = {path.name: len(Trace(path).frames) for path in tmp_path.glob("*.gltrace")}
    assert frames == {"out.gltrace": 2, f"out.{second}.gltrace": 3}


def test_fork_and_exec_leave_the_parents_trace_alone(tmp_path, record_c):
    path = record_c(
        """
        if (argc > 1) { glLineWidth(3); return 0; }
        glLineWidth(1);
        if (!fork()) exit(0);
        wait(NULL);
        CHECK(!system("true"));
        glLineWidth(2);
        execl(argv[0], argv[0], "again", NULL);
        """,
        top="#include <sys/wait.h>",
    )
    widths = {
        p: [c["width"] for c in Trace(p).calls() if c.name == "glLineWidth"]
        for p in tmp_path.glob("*.gltrace")
    }
    assert widths.pop(path) == [1, 2]
    assert list(widths.values()) == [[3]]


def test_app_that_a_launcher_leaves_in_the_background(tmp_path, record):
    app = build_snippet(tmp_path, "FRAMES(2) usleep(100000);")
    assert len(Trace(record(["sh", "-c", f"(sleep 0.2; {app}) &"])).frames) == 2


def test_without_a_name_nothing_is_overwritten(tmp_path):
    app = build_snippet(tmp_path, "glFlush();")
    (tmp_path / "app0.gltrace").write_text("mine")
    assert gltrace("run", app, cwd=tmp_path).returncode == 0
    assert (tmp_path / "app0.gltrace").read_text() == "mine"
    assert last_call(tmp_path / "app0-2.gltrace") == ("glFlush", False)


def test_old_trace_survives_a_typo_but_cannot_pass_for_a_new_run(record_c):
    path = record_c("glFlush();")
    typo = gltrace("run", "-o", path, "no-such-app")
    assert (typo.returncode, typo.stderr.count("\n")) == (2, 1)
    assert last_call(path) == ("glFlush", False)
    assert gltrace("run", "-o", path, "true").returncode == 0
    assert Trace(path).call_count == 0


def test_unwritable_output_is_refused_before_the_app_starts(tmp_path):
    done = gltrace("run", "-o", tmp_path / "missing" / "t", "echo", "ran")
    assert (done.returncode, done.stdout) == (2, "")


def test_frame_limit_ends_an_endless_app_and_keeps_its_output(tmp_path):
    app = build_snippet(
        tmp_path, 'for (;;) { printf("."); glFinish(); glClear(GL_COLOR_BUFFER_BIT); swap(); }'
    )
    done = gltrace("run", "--frames", 5, "-o", tmp_path / "t", app)
    assert (done.returncode, done.stdout) == (0, ".....")
    assert len(Trace(tmp_path / "t").frames) == 5
    assert last_call(tmp_path / "t") == ("eglSwapBuffers", False)


@pytest.mark.parametrize(
    ("ending", "options", "ends_at"),
    [
        ("glFinish();", {}, "finish"),
        ("glFinish(); read_back();", {}, "finish"),
        ("read_back(); swap();", {}, "swap"),
        ("glFlush();", {"frame_end": "glFlush"}, "request"),
        ("glFlush(); swap();", {"frame_end": "glFlush"}, "request"),
        (
            "EXT(glDiscardFramebufferEXT)(GL_FRAMEBUFFER, 0, 0);",
            {"frame_end": "glInvalidateFramebuffer"},
            "request",
        ),
    ],
)
def test_where_frames_end(ending, options, ends_at, record_c):
    trace = Trace(
        record_c(f"for (int i = 0; i < 4; i++) {{ glClear(GL_COLOR_BUFFER_BIT); {ending} }}", **options)
    )
    assert (len(trace.all_frames), trace.index.frames_end_at) == (4, ends_at)
    assert [trace.call(frame.start).name for frame in trace.frames[1:]] == ["glClear"] * 3


def test_frame_limit_in_an_app_that_never_swaps(record_c):
    assert (
        len(Trace(record_c("for (;;) { glClear(GL_COLOR_BUFFER_BIT); glFinish(); }", frames=6)).frames) == 6
    )


def test_unknown_frame_end_suggests_a_name():
    done = gltrace("run", "--frame-end", "glFlsh", "true")
    assert done.returncode == 2 and "glFlush" in done.stderr
