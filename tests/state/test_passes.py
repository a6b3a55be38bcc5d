from gltrace.state import events

DRAW = "glDrawArrays(GL_TRIANGLES, 0, 3);"
SCENE = """
GLuint tint = tint_program(), textured = texture_program(), color = new_texture(SIDE, NULL);
use_positions(TRIANGLE, sizeof TRIANGLE);
glUseProgram(tint);
glEnable(GL_DEPTH_TEST);
"""
OFFSCREEN = """
GLuint offscreen = new_framebuffer(color);
attach_renderbuffer(GL_DEPTH_ATTACHMENT, GL_DEPTH_COMPONENT16, 0);
"""


def story(heard):
    """For each pass, how each attachment that it used began and what became of it."""
    return [
        {
            each.attachment.name: f"{each.load} {each.fate or 'dropped'}"
            for each in ended.render_pass.attachments.values()
            if each.written
        }
        for ended in heard[events.PassEnded]
    ]


def test_fates_across_frames(record_c, told):
    _, heard = told(
        record_c(f"""{SCENE} {OFFSCREEN}
        FRAMES(2) {{
            glBindFramebuffer(GL_FRAMEBUFFER, offscreen); glUseProgram(tint);
            glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT); {DRAW}
            glBindFramebuffer(GL_FRAMEBUFFER, 0); glBindFramebuffer(GL_FRAMEBUFFER, offscreen); {DRAW}
            glBindFramebuffer(GL_FRAMEBUFFER, 0); glUseProgram(textured); {DRAW}
        }}""")
    )
    assert story(heard) == [
        {"color 0": "cleared sampled", "depth": "cleared overwritten"},
        {"color 0": "loaded presented"},
        {"color 0": "cleared sampled", "depth": "cleared unknown"},
        {"color 0": "loaded presented"},
    ]
    first = heard[events.PassEnded][0].render_pass
    assert (first.draw_count, [each.bytes for each in first.attachments.values()]) == (2, [4096, 2048])
    assert [end.frame for end in heard[events.FrameEnd]] == [0, 1]


def test_scissored_and_masked_clears_load(record_c, told):
    _, heard = told(
        record_c(f"""{SCENE}
        glEnable(GL_SCISSOR_TEST);
        FRAMES(3) {{
            glScissor(0, 0, frame == 0 ? 8 : SIDE, SIDE); glColorMask(1, frame != 1, 1, 1);
            glClear(GL_COLOR_BUFFER_BIT); {DRAW}
        }}""")
    )
    assert [each["color 0"].split()[0] for each in story(heard)] == ["loaded", "loaded", "cleared"]


def test_invalidating_after_a_resolve_saves_the_store(record_c, told):
    _, heard = told(
        record_c(f"""{SCENE}
        GLuint samples = new_framebuffer(0);
        attach_renderbuffer(GL_COLOR_ATTACHMENT0, GL_RGBA8, 4);
        attach_renderbuffer(GL_DEPTH_ATTACHMENT, GL_DEPTH_COMPONENT16, 4);
        FRAMES(2) {{
            glBindFramebuffer(GL_FRAMEBUFFER, samples);
            glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT); {DRAW}
            glBindFramebuffer(GL_DRAW_FRAMEBUFFER, 0);
            glBlitFramebuffer(0, 0, SIDE, SIDE, 0, 0, SIDE, SIDE, GL_COLOR_BUFFER_BIT, GL_NEAREST);
            GLenum both[] = {{GL_COLOR_ATTACHMENT0, GL_DEPTH_ATTACHMENT}};
            if (frame) glInvalidateFramebuffer(GL_READ_FRAMEBUFFER, 2, both);
        }}""")
    )
    assert story(heard)[:3] == [
        {"color 0": "cleared blitted", "depth": "cleared overwritten"},
        {"color 0": "blitted presented"},
        {"color 0": "cleared dropped", "depth": "cleared dropped"},
    ]


def test_resuming_continues_and_invalidated_contents_are_undefined(record_c, told):
    _, heard = told(
        record_c(f"""{SCENE} {OFFSCREEN}
        glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT); {DRAW}
        glInvalidateFramebuffer(GL_FRAMEBUFFER, 1, (GLenum[]){{GL_DEPTH_ATTACHMENT}});
        glBindFramebuffer(GL_FRAMEBUFFER, 0); {DRAW}
        glBindFramebuffer(GL_FRAMEBUFFER, offscreen); {DRAW}
        glDeleteTextures(1, &color); swap();""")
    )
    assert story(heard)[::2] == [
        {"color 0": "cleared continued", "depth": "cleared dropped"},
        {"color 0": "loaded deleted", "depth": "invalidated unknown"},
    ]
    assert [each.plane.aspect for each in heard[events.UndefinedRead]] == ["depth"]
