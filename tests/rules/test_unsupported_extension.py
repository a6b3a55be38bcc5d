from linting import SCENE, flagged

RULE = "unsupported-extension"


def test_only_what_the_context_lacks(lint_c):
    body = """
    GLuint array;
    CHECK(!strstr((const char *)glGetString(GL_EXTENSIONS), "GL_APPLE_sync"));
    EXT(glFenceSyncAPPLE)(GL_SYNC_GPU_COMMANDS_COMPLETE, 0); // !
    glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0);
    EXT(glGenVertexArraysOES)(1, &array);
    EXT(glResolveMultisampleFramebufferAPPLE);
    EXT(glPushGroupMarkerEXT)(0, "supplied");
    EXT(glLabelObjectEXT)(GL_BUFFER_OBJECT_EXT, vertices, 0, "supplied");
    """
    (finding,) = lint_c(body)
    assert "needs GL_APPLE_sync" in finding.message
    assert "call glFenceSync," in finding.fix


def test_each_context_has_its_own_extensions(record_c):
    body = """
    EXT(glDrawArraysInstancedEXT)(GL_TRIANGLES, 0, 3, 2);
    EGLContext old = eglCreateContext(display, config, NULL,
                                      (EGLint[]){EGL_CONTEXT_CLIENT_VERSION, 1, EGL_NONE});
    CHECK(eglMakeCurrent(display, surface, surface, old));
    EXT(glDrawArraysInstancedEXT)(GL_TRIANGLES, 0, 3, 2); // !
    """
    (finding,) = flagged(RULE, record_c(SCENE + body))
    assert "context 2" in finding.message
