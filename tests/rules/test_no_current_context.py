RULE = "no-current-context"


def test_other_thread_and_after_release(lint_c):
    top = """static void *load(void *unused) {
        glFlush(); // !
        return NULL;
    }"""
    body = """
    pthread_t loader;
    pthread_create(&loader, NULL, load, NULL);
    pthread_join(loader, NULL);
    eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, EGL_NO_CONTEXT);
    glDeleteBuffers(1, &vertices); // !
    """
    elsewhere, released = lint_c(body, top)
    assert "context 1 is current on thread" in elsewhere.message
    assert "released context 1" in released.message


def test_no_surface_and_egl_calls_are_fine(lint_c):
    body = """
    eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, context);
    glDeleteBuffers(1, &vertices);
    eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, EGL_NO_CONTEXT);
    eglDestroyContext(display, context);
    """
    assert lint_c(body) == []
