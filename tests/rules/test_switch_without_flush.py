from linting import SCENE, findings_in, flagged

from gltrace.lint import Profile, Severity

RULE = "switch-without-flush"
TOP = "#define USE(which) eglMakeCurrent(display, surface, surface, which)\n#define NONE EGL_NO_SURFACE"


def test_a_note_where_egl_flushes(record_c):
    body = """
    EGLContext other = new_context(context);
    DRAW;
    USE(other); // !
    USE(context);
    DRAW; glFlush();
    USE(other);
    glClear(GL_COLOR_BUFFER_BIT); swap();
    USE(context);
    DRAW;
    EGLSurface second = new_surface(8, 8);
    eglMakeCurrent(display, second, second, context);
    eglMakeCurrent(display, NONE, NONE, EGL_NO_CONTEXT);
    USE(context);
    DRAW;
    eglMakeCurrent(display, NONE, NONE, EGL_NO_CONTEXT); // !
    USE(other);
    glClear(GL_COLOR_BUFFER_BIT);
    eglMakeCurrent(display, NONE, NONE, EGL_NO_CONTEXT);
    eglDestroyContext(display, other);
    USE(context);
    DRAW;
    eglDestroyContext(display, context);
    USE(new_context(NULL));
    """
    path = record_c(SCENE + body, TOP)
    assert [each.severity for each in flagged(RULE, path)] == [Severity.NOTE] * 2
    assert findings_in(path, RULE, profile=Profile.ANDROID) == []


def test_a_warning_where_that_is_turned_off(lint_c):
    body = """
    EGLContext lazy = eglCreateContext(display, config, context, (EGLint[]){EGL_CONTEXT_CLIENT_VERSION, 3,
        EGL_CONTEXT_RELEASE_BEHAVIOR_KHR, EGL_CONTEXT_RELEASE_BEHAVIOR_NONE_KHR, EGL_NONE});
    CHECK(lazy);
    USE(lazy);
    glClear(GL_COLOR_BUFFER_BIT);
    USE(context); // !
    USE(lazy);
    glFlush();
    USE(context);
    """
    (finding,) = lint_c(body, TOP, profile=Profile.ANDROID)
    assert finding.severity is Severity.WARNING
