import json

import numpy as np
import pytest
from harness import gltrace
from PIL import Image

from gltrace.replay.client import Replayer
from gltrace.replay.requests.pixel_history import ReadPixelHistory
from gltrace.trace.reader import Trace

DRAW = "glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);"
BLUE, RED, GREEN = (0, 0, 255, 255), (255, 0, 0, 255), (0, 255, 0, 255)
SHADED = "glUseProgram(tint_program()); use_positions(QUAD, sizeof QUAD);"
FIXED = "glEnableClientState(GL_VERTEX_ARRAY); glVertexPointer(2, GL_FLOAT, 0, QUAD);"
TINT = """
#ifdef ES1
#define tint(r, g, b) glColor4f(r, g, b, 1)
#else
#define tint(r, g, b) glUniform4f(0, r, g, b, 1)
#endif
"""
EVERY_FATE = f"""
    glClearColor(0, 0, 1, 1); glEnable(GL_DEPTH_TEST);
    FRAMES(2) {{
        glDepthFunc(GL_LESS);
        glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
        tint(1, 0, 0); {DRAW}
        tint(0, 1, 0); {DRAW}
        glDepthFunc(GL_LEQUAL);
        glViewport(0, 16, SIDE, 16); {DRAW} glViewport(0, 0, SIDE, SIDE);
        glEnable(GL_SCISSOR_TEST); glScissor(0, 0, 2, 2); {DRAW} glDisable(GL_SCISSOR_TEST);
        glEnable(GL_CULL_FACE); glCullFace(GL_FRONT); {DRAW} glDisable(GL_CULL_FACE);
        glEnable(GL_STENCIL_TEST); glStencilFunc(GL_EQUAL, 1, 1); {DRAW} glDisable(GL_STENCIL_TEST);
        glColorMask(0, 0, 0, 0); {DRAW} glColorMask(1, 1, 1, 1);
        {DRAW} {DRAW}
    }}
"""


def draws_of(path):
    with Trace(path) as trace:
        return [call.number for call in trace.calls() if call.name == "glDrawArrays"]


def history_of(path, attachment="color0", pixel=(5, 3)):
    with Replayer(path) as replayer:
        return replayer.ask(ReadPixelHistory(draws_of(path)[-1], pixel, attachment)).touches


@pytest.mark.parametrize(
    ("setup", "defines"),
    [(SHADED, ()), (FIXED, ("ES1",)), (SHADED, ("SAMPLES=4",))],
    ids=["es3", "es1", "msaa"],
)
def test_each_rejection_is_named_and_later_frames_are_unchanged(record_c, setup, defines):
    path = record_c(setup + EVERY_FATE, TINT, ("DEPTH_BITS=24", "STENCIL_BITS=8", *defines))
    draws = draws_of(path)
    with Replayer(path) as replayer:
        clear, *touches = replayer.ask(ReadPixelHistory(draws[8], (5, 3))).touches
        later = replayer.picture(draws[-1]).picture.values
    assert (clear.kind, clear.passed, clear.after) == ("clear", True, BLUE)
    assert [(each.call, each.rejected_by, each.before, each.after) for each in touches] == [
        (draws[0], None, BLUE, RED),
        (draws[1], "depth test", RED, RED),
        (draws[3], "scissor test", RED, RED),
        (draws[4], "culling", RED, RED),
        (draws[5], "stencil test", RED, RED),
        (draws[6], "color mask", RED, RED),
        (draws[7], None, RED, GREEN),
        (draws[8], None, GREEN, GREEN),
    ]
    assert all(each.passed == (each.rejected_by is None) for each in touches)
    with Replayer(path) as replayer:
        assert np.array_equal(later, replayer.picture(draws[-1]).picture.values)
    depths = history_of(path, "depth")
    assert depths[0].call > draws[8]
    assert [each.after[0] for each in depths[:2]] == pytest.approx([1, 0.5], abs=1e-6)


def test_the_image_is_followed_through_other_framebuffers_and_blits(record_c):
    path = record_c(
        f"""{SHADED} tint(0, 1, 0); {DRAW}
        GLuint texture = new_texture(SIDE, NULL);
        new_framebuffer(0);
        glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT1, GL_TEXTURE_2D, texture, 0);
        glDrawBuffers(2, (GLenum[]){{GL_NONE, GL_COLOR_ATTACHMENT1}});
        glClearBufferfv(GL_COLOR, 1, (float[]){{0, 0, 1, 1}});
        new_framebuffer(texture);
        glBindFramebuffer(GL_READ_FRAMEBUFFER, 0);
        glBlitFramebuffer(0, 0, 8, 8, 8, 8, 16, 16, GL_COLOR_BUFFER_BIT, GL_NEAREST);
        glBlitFramebuffer(0, 0, 8, 8, 0, 0, 8, 8, GL_COLOR_BUFFER_BIT, GL_NEAREST);
        tint(1, 0, 0); {DRAW}""",
        TINT,
    )
    changes = [(each.kind, each.after) for each in history_of(path)]
    assert changes == [("clear", BLUE), ("blit", GREEN), ("draw", RED)]


def test_a_discarded_fragment_is_told_from_a_miss(record_c):
    path = record_c(
        f"""glUseProgram(new_program(
            GLSL(in vec4 position; uniform mat4 place; void main() {{ gl_Position = place * position; }}),
            GLSL(out vec4 color; void main() {{ if (gl_FragCoord.x < 8.) discard; color = vec4(1); }})));
        use_positions(QUAD, sizeof QUAD);
        float place[16] = {{1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1}};
        for (int i = 0; i < 3; i++) {{ place[13] = i % 2; glUniformMatrix4fv(0, 1, 0, place); {DRAW} }}"""
    )
    first, _, last = draws_of(path)
    assert [(each.call, each.rejected_by) for each in history_of(path)] == [
        (first, "discard"),
        (last, "discard"),
    ]
    assert [each.passed for each in history_of(path, pixel=(9, 3))] == [True, True]


def test_inspect_answers_scripts_and_refuses_bad_input(record_c, tmp_path):
    path = record_c(SHADED + EVERY_FATE, TINT, ("DEPTH_BITS=24", "STENCIL_BITS=8"))
    call, image = draws_of(path)[0], tmp_path / "out.png"
    done = gltrace(
        "inspect", path, "--call", str(call), "--pixel", "5,3", "--image", image, "--format", "json"
    )
    found = json.loads(done.stdout)
    assert (found["call"], found["function"], found["pixel"]["value"]) == (call, "glDrawArrays", list(RED))
    assert found["state"]["uniforms"]["tint"] == [1, 0, 0, 1]
    last = found["pixel_history"][-1]
    assert [last[key] for key in ("call", "passed", "before", "after")] == [call, True, list(BLUE), list(RED)]
    assert Image.open(image).getpixel((5, 3)) == RED
    for options, complaint in (
        (["--call", "99999"], "99999"),
        (["--call", str(call), "--pixel", "32,0"], "outside"),
        (["--call", str(call), "--pixel", "3"], "no pixel"),
        (["--call", str(call), "--attachment", "colour"], "no attachment"),
        (["--call", str(call), "--image", path], "overwrite"),
    ):
        done = gltrace("inspect", path, *options)
        assert (done.returncode, done.stdout, len(done.stderr.splitlines())) == (2, "", 1)
        assert complaint in done.stderr.replace("99,999", "99999")
