RULE = "gl-in-background"
TOP = "#define MARK(text) EXT(glInsertEventMarkerEXT)(0, text)"


def test_work_and_a_missing_finish(lint_c):
    body = """
    DRAW; glFlush();
    MARK("gltrace:background"); // !
    DRAW; // !
    glBufferSubData(GL_ARRAY_BUFFER, 0, 8, QUAD); // !
    eglSwapBuffers(display, surface); // !
    glDebugMessageInsert(GL_DEBUG_SOURCE_APPLICATION, GL_DEBUG_TYPE_MARKER, 0, GL_DEBUG_SEVERITY_LOW, -1,
                         "gltrace:foreground");
    DRAW;
    """
    assert "unfinished work in context 1" in lint_c(body, TOP)[0].message


def test_finishing_first_and_freeing_memory(lint_c):
    body = """
    MARK("background"); DRAW; glFinish();
    MARK("gltrace:background");
    glDeleteProgram(program);
    MARK("gltrace:foreground");
    DRAW;
    glClientWaitSync(glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0), GL_SYNC_FLUSH_COMMANDS_BIT, -1);
    MARK("gltrace:background");
    """
    assert lint_c(body, TOP) == []
