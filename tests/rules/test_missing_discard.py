import pytest

from gltrace.lint import Profile

RULE = "missing-discard"
PASS = """
glEnable(GL_DEPTH_TEST);
#define PASS(target) glBindFramebuffer(GL_FRAMEBUFFER, target), glClear(0x4500), DRAW
#define BLIT(target, bits) glBindFramebuffer(GL_DRAW_FRAMEBUFFER, target), \\
    glBlitFramebuffer(0, 0, SIDE, SIDE, 0, 0, SIDE, SIDE, bits, GL_NEAREST)
"""
OFFSCREEN = f"""{PASS}
GLuint target = new_framebuffer(new_texture(SIDE, NULL));
attach_renderbuffer(GL_DEPTH_STENCIL_ATTACHMENT, GL_DEPTH24_STENCIL8, 0);
"""
MULTISAMPLED = (
    f"{PASS} GLuint target = new_framebuffer(0); attach_renderbuffer(GL_COLOR_ATTACHMENT0, GL_RGBA8, 4);"
)
WINDOW = f"{PASS} FRAMES(6) PASS(0);"


def test_flags_the_bind_that_leaves_the_pass(lint_c):
    [finding] = lint_c(f"""{OFFSCREEN}
        glObjectLabel(GL_FRAMEBUFFER, target, -1, "scene");
        FRAMES(6) {{
            PASS(target);
            PASS(0); // !
        }}""")
    assert 'depth and stencil of framebuffer 1 "scene"' in finding.message
    assert (
        "glInvalidateFramebuffer(GL_FRAMEBUFFER, 2, {GL_DEPTH_ATTACHMENT, GL_STENCIL_ATTACHMENT})"
        in finding.fix
    )
    assert finding.cost.tile_bytes == 32 * 32 * 4


def test_flags_the_swap_and_the_fix_suits_es2(lint_c):
    body = f"{PASS} for (int i = 0; i < 6; i++) {{ PASS(0);\n eglSwapBuffers(display, surface); // !\n }}"
    [finding] = lint_c(body, defines=["DEPTH_BITS=16", "ES2"])
    assert "glDiscardFramebufferEXT(GL_FRAMEBUFFER, 1, {GL_DEPTH_EXT})" in finding.fix


def test_flags_samples_that_are_kept_after_their_resolve(lint_c):
    [finding] = lint_c(f"{MULTISAMPLED} FRAMES(6) {{ PASS(target);\n BLIT(0, GL_COLOR_BUFFER_BIT); // !\n }}")
    assert "GL_READ_FRAMEBUFFER" in finding.fix


def test_flags_samples_that_nothing_resolves(lint_c):
    lint_c(f"{MULTISAMPLED} FRAMES(6) {{ PASS(target);\n PASS(0); // !\n }}")


def test_android_drops_the_windows_depth_by_itself(lint_c):
    assert not lint_c(WINDOW, defines=["DEPTH_BITS=16"], profile=Profile.ANDROID)


DISCARDED = "(GL_FRAMEBUFFER, 2, (GLenum[]){GL_DEPTH_ATTACHMENT, GL_STENCIL_ATTACHMENT})"
DEPTH_TEXTURE = f"""{PASS}
GLuint depth = new_texture(1, NULL), target = new_framebuffer(0), sampling = texture_program();
glTexStorage2D(GL_TEXTURE_2D, 1, GL_DEPTH_COMPONENT16, SIDE, SIDE);
glFramebufferTexture2D(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, GL_TEXTURE_2D, depth, 0);
#define SHADOWS glUseProgram(program), PASS(target)
#define LIGHT glUseProgram(sampling), PASS(0)
"""
LEFT_ALONE = {
    "mended": f"{OFFSCREEN} FRAMES(6) {{ PASS(target); glInvalidateFramebuffer{DISCARDED}; PASS(0); }}",
    "mended in ES 2": f"{OFFSCREEN} FRAMES(6) {{ PASS(target); EXT(glDiscardFramebufferEXT){DISCARDED}; }}",
    "sampled": f"{DEPTH_TEXTURE} FRAMES(6) {{ SHADOWS; LIGHT; }}",
    "sampled in the next frame": f"{DEPTH_TEXTURE} FRAMES(6) {{ LIGHT; SHADOWS; }}",
    "blitted": f"""{OFFSCREEN}
        GLuint copy = new_framebuffer(0);
        attach_renderbuffer(GL_DEPTH_STENCIL_ATTACHMENT, GL_DEPTH24_STENCIL8, 0);
        FRAMES(6) {{
            PASS(target);
            BLIT(copy, GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
            glInvalidateFramebuffer(GL_DRAW_FRAMEBUFFER, 1, (GLenum[]){{GL_DEPTH_STENCIL_ATTACHMENT}});
        }}""",
    "resolved and discarded": f"""{MULTISAMPLED}
        FRAMES(6) {{
            PASS(target);
            BLIT(0, GL_COLOR_BUFFER_BIT);
            glInvalidateFramebuffer(GL_READ_FRAMEBUFFER, 1, (GLenum[]){{GL_COLOR_ATTACHMENT0}});
        }}""",
    "resolved and built up": f"""{MULTISAMPLED} PASS(target);
        FRAMES(6) {{ glBindFramebuffer(GL_FRAMEBUFFER, target); DRAW; BLIT(0, GL_COLOR_BUFFER_BIT); }}""",
    "read": f"""{DEPTH_TEXTURE}
        FRAMES(6) {{
            SHADOWS;
            glReadPixels(0, 0, 1, 1, GL_DEPTH_COMPONENT, GL_UNSIGNED_SHORT, (short[2]){{0}});
        }}""",
    "continued in the next frame": f"{OFFSCREEN} PASS(target); FRAMES(6) DRAW;",
    "presented colour": WINDOW,
}


@pytest.mark.parametrize("case", LEFT_ALONE)
def test_leaves_alone(lint_c, case):
    assert not lint_c(LEFT_ALONE[case])
