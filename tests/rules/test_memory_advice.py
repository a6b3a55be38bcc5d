"""needless-preserve, duplicate-texture and memory-kept-in-background."""

import pytest
from harness import compile_c
from linting import SCENE, findings_in, flagged

from gltrace.trace.reader import Trace


def test_duplicate_texture(record_c):
    trace = record_c("""
        void *bark = noise(4096, 1), *video = noise(4096, 2), *moss = noise(4096, 3);
        #define LOAD(name, pixels) glBindTexture(GL_TEXTURE_2D, name); \\
            glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 32, 32, 0, GL_RGBA, GL_UNSIGNED_BYTE, pixels)
        LOAD(1, bark);
        LOAD(2, bark); // !
        LOAD(3, video); LOAD(4, video); LOAD(4, noise(4096, 4));
        LOAD(5, moss); glDeleteTextures(1, (GLuint[]){5}); LOAD(6, moss);
        LOAD(7, moss); new_framebuffer(7); glClear(GL_COLOR_BUFFER_BIT);
        eglMakeCurrent(display, surface, surface, new_context(EGL_NO_CONTEXT));
        LOAD(1, bark); // !
    """)
    same, other = flagged("duplicate-texture", trace)
    assert same.message == "texture 2 holds the same 4.0 KiB as texture 1"
    assert "another share group" in other.message


def test_memory_kept_in_background(record_c):
    trace = record_c("""
        new_framebuffer(new_texture(SIDE, NULL));
        GLuint depth = attach_renderbuffer(GL_DEPTH_ATTACHMENT, GL_DEPTH_COMPONENT16, 0);
        EXT(glInsertEventMarkerEXT)(0, "another marker");
        EXT(glInsertEventMarkerEXT)(0, "gltrace:background"); // !
        glDeleteRenderbuffers(1, &depth);
        EXT(glInsertEventMarkerEXT)(0, "gltrace:background");
    """)
    [finding] = flagged("memory-kept-in-background", trace)
    assert "2.0 KiB in 1 renderbuffer" in finding.message


@pytest.mark.parametrize(
    ("preserve", "clear_in", "expected"), [(1, "1", 1), (0, "1", 0), (1, "frame != 3", 0)]
)
def test_needless_preserve(preserve, clear_in, expected, display, record, tmp_path):
    (tmp_path / "app.c").write_text(f"""
        #include <X11/Xlib.h>
        #include "harness.h"
        int main(void) {{
            Display *x = XOpenDisplay(NULL);
            EGLint count, wanted[] = {{EGL_SURFACE_TYPE, EGL_WINDOW_BIT | EGL_SWAP_BEHAVIOR_PRESERVED_BIT,
                                      EGL_RED_SIZE, 8, EGL_NONE}};
            eglInitialize(display = eglGetDisplay(x), NULL, NULL);
            CHECK(eglChooseConfig(display, wanted, &config, 1, &count) && count);
            Window window = XCreateSimpleWindow(x, DefaultRootWindow(x), 0, 0, SIDE, SIDE, 0, 0, 0);
            surface = eglCreateWindowSurface(display, config, window, NULL);
            CHECK(eglMakeCurrent(display, surface, surface, new_context(EGL_NO_CONTEXT)));
            if ({preserve}) eglSurfaceAttrib(display, surface, EGL_SWAP_BEHAVIOR, EGL_BUFFER_PRESERVED);
            {SCENE}
            FRAMES(6) {{ if ({clear_in}) glClear(GL_COLOR_BUFFER_BIT); DRAW; }}
        }}
    """)
    app = compile_c(tmp_path / "app.c", tmp_path / "app", libraries=("EGL", "GLESv2", "X11"))
    trace = record([app], variables=display)
    assert [surface.preserved for surface in Trace(trace).surfaces.values()] == [bool(preserve)]
    assert len(findings_in(trace, "needless-preserve")) == expected
