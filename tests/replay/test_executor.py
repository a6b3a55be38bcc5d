"""Each app reads its own pixels back, and the replay must read the same, whatever names the driver gives."""

import pytest
from replay.rewriting import as_from_another_driver, replayed

CLEAR = "glClear(GL_COLOR_BUFFER_BIT);"
COLORED = r"""
static GLuint colored(void) {
    GLuint program = new_program(
        GLSL(layout(location = 0) in vec4 position; layout(location = 1) in vec4 paint;
             layout(location = 2) in ivec2 shift; out vec4 shade;
             void main() { gl_Position = position + vec4(vec2(shift) / 8.0, 0, 0); shade = paint; }),
        GLSL(in vec4 shade; out vec4 color; void main() { color = shade; }));
    glUseProgram(program);
    glVertexAttribI4i(2, 0, 0, 0, 0);
    return program;
}
static unsigned char PAINT[] = {255, 0, 0, 255, 0, 255, 0, 255, 0, 0, 255, 255, 90, 90, 0, 255};
static void use_client_arrays(void) {
    colored();
    glVertexAttribPointer(0, 2, GL_FLOAT, 0, 0, before_guard_page(QUAD, sizeof QUAD));
    glVertexAttribPointer(1, 4, GL_UNSIGNED_BYTE, 1, 0, PAINT);
    glEnableVertexAttribArray(0);
    glEnableVertexAttribArray(1);
}
/* Fails if there is nothing to see, so that no case passes on a blank picture. */
static void look(void) { CHECK(read_back()); glClear(GL_COLOR_BUFFER_BIT); }
static void show(GLuint texture) {
    glBindTexture(GL_TEXTURE_2D, texture);
    glUseProgram(texture_program());
    use_positions(QUAD, sizeof QUAD);
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
    look();
}
static void *load(void *texture) {
    eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, new_context(context));
    *(GLuint *)texture = new_texture(2, PAINT);
    new_framebuffer(*(GLuint *)texture);
    GLsync fence = glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0);
    while (glClientWaitSync(fence, GL_SYNC_FLUSH_COMMANDS_BIT, 0) == GL_TIMEOUT_EXPIRED) continue;
    glDeleteSync(fence);
    eglReleaseThread();
    return NULL;
}
"""

# The number of read-backs, and the app.
APPS = {
    "client arrays that change between draws": (2, """
        use_client_arrays();
        glDrawArrays(GL_TRIANGLES, 1, 3); look();
        PAINT[5] = 17;
        new_buffer(GL_ARRAY_BUFFER, 4, NULL, GL_STATIC_DRAW);
        glDrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_BYTE, (GLubyte[]){3, 1, 2}); look();"""),
    "client arrays with an index buffer": (3, """
        use_client_arrays();
        new_buffer(GL_ELEMENT_ARRAY_BUFFER, 8, (GLushort[]){0xffff, 0, 1, 2}, GL_STATIC_DRAW);
        glEnable(GL_PRIMITIVE_RESTART_FIXED_INDEX);
        glDrawElementsBaseVertex(GL_TRIANGLE_STRIP, 4, GL_UNSIGNED_SHORT, 0, 1); look();
        glDrawRangeElements(GL_TRIANGLES, 0, 3, 3, GL_UNSIGNED_SHORT, (void *)2); look();
        glVertexAttribIPointer(2, 2, GL_INT, 0, (int[]){1, 2, 5, 3});
        glVertexAttribDivisor(2, 2);
        glEnableVertexAttribArray(2);
        glDrawArraysInstanced(GL_TRIANGLES, 0, 3, 3); look();"""),
    "an unread array that points nowhere": (1, """
        use_client_arrays();
        glVertexAttribPointer(5, 4, GL_FLOAT, 0, 0, (void *)0x7000000);
        glEnableVertexAttribArray(5);
        glDrawArrays(GL_TRIANGLES, 0, 3); look();"""),
    "multi-draws": (2, """
        use_client_arrays();
        EXT(glMultiDrawArraysEXT)(GL_TRIANGLES, (GLint[]){0, 1}, (GLsizei[]){3, 3}, 2); look();
        const void *indices[] = {(GLubyte[]){0, 1, 3}, (GLubyte[]){0, 3, 2}};
        EXT(glMultiDrawElementsEXT)(GL_TRIANGLES, (GLsizei[]){3, 3}, GL_UNSIGNED_BYTE, indices, 2);
        look();"""),
    "uniform arrays and blocks": (1, """
        GLuint program = new_program(PLAIN_VERTEX, GLSL(
            uniform float parts[3]; uniform A { vec4 a; }; uniform B { vec4 b; }; out vec4 color;
            void main() { color = vec4(parts[0], parts[1], parts[2], 1) + a - b; }));
        glUseProgram(program);
        glUniform1fv(glGetUniformLocation(program, "parts"), 2, (float[]){0.2, 0.4});
        glProgramUniform1f(program, glGetUniformLocation(program, "parts[2]"), 0.9);
        for (int i = 0; i < 2; i++) {
            glUniformBlockBinding(program, glGetUniformBlockIndex(program, i ? "B" : "A"), 3 + i);
            GLuint buffer = new_buffer(GL_UNIFORM_BUFFER, 16, (float[4]){i ? 0.1 : 0.5}, GL_STATIC_DRAW);
            glBindBufferBase(GL_UNIFORM_BUFFER, 3 + i, buffer);
        }
        use_positions(TRIANGLE, sizeof TRIANGLE);
        glDrawArrays(GL_TRIANGLES, 0, 3); look();"""),
    "a program pipeline": (1, """
        const char *sources[] = {
            GLSL310(layout(location = 0) in vec4 position; void main() { gl_Position = position; }),
            GLSL310(uniform vec4 tint; out vec4 color; void main() { color = tint; })};
        GLuint pipeline, fragment = glCreateShaderProgramv(GL_FRAGMENT_SHADER, 1, sources + 1);
        glGenProgramPipelines(1, &pipeline);
        glBindProgramPipeline(pipeline);
        GLuint vertex = glCreateShaderProgramv(GL_VERTEX_SHADER, 1, sources);
        glUseProgramStages(pipeline, GL_VERTEX_SHADER_BIT, vertex);
        glUseProgramStages(pipeline, GL_FRAGMENT_SHADER_BIT, fragment);
        glActiveShaderProgram(pipeline, fragment);
        glUniform4f(glGetUniformLocation(fragment, "tint"), 1, 0.5, 0, 1);
        use_positions(TRIANGLE, sizeof TRIANGLE);
        glDrawArrays(GL_TRIANGLES, 0, 3); look();"""),
    "names that were never generated": (1, """
        glBindTexture(GL_TEXTURE_2D, 2);
        glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 2, 2, 0, GL_RGBA, GL_UNSIGNED_BYTE, PAINT);
        glGenerateMipmap(GL_TEXTURE_2D);
        new_texture(1, PAINT), new_texture(1, PAINT);
        show(2);"""),
    "large pixels, laid out oddly, and from a buffer": (2, """
        static unsigned char pixels[80 * 80 * 4];
        for (size_t i = 0; i < sizeof pixels; i++) pixels[i] = i * 7 + i / 320;
        glPixelStorei(GL_UNPACK_ROW_LENGTH, 80), glPixelStorei(GL_UNPACK_SKIP_ROWS, 3);
        show(new_texture(64, pixels));
        new_buffer(GL_PIXEL_UNPACK_BUFFER, sizeof pixels, pixels, GL_STATIC_DRAW);
        show(new_texture(16, (void *)8));"""),
    "mappings": (4, """
        colored();
        glVertexAttrib4f(1, 1, 0, 1, 1);
        use_positions(NULL, 64);
        memcpy(EXT(glMapBufferOES)(GL_ARRAY_BUFFER, GL_WRITE_ONLY_OES), QUAD, sizeof QUAD);
        glUnmapBuffer(GL_ARRAY_BUFFER);
        glDrawArrays(GL_TRIANGLES, 0, 3); look();
        GLbitfield access = GL_MAP_WRITE_BIT | GL_MAP_PERSISTENT_BIT_EXT | GL_MAP_COHERENT_BIT_EXT;
        use_positions(NULL, 64);
        EXT(glBufferStorageEXT)(GL_ARRAY_BUFFER, 64, NULL, access);
        memcpy(glMapBufferRange(GL_ARRAY_BUFFER, 8, 32, access), TRIANGLE, sizeof TRIANGLE);
        glDrawArrays(GL_TRIANGLES, 1, 3);
        new_buffer(GL_PIXEL_PACK_BUFFER, SIDE * SIDE * 4, NULL, GL_STREAM_READ);
        glReadPixels(0, 0, SIDE, SIDE, GL_RGBA, GL_UNSIGNED_BYTE, 0);
        CHECK(checksum(glMapBufferRange(GL_PIXEL_PACK_BUFFER, 64, 4000, GL_MAP_READ_BIT), 4000));
        glBindBuffer(GL_PIXEL_PACK_BUFFER, 0);
        unsigned char partly_outside[8 * 8 * 4];
        memset(partly_outside, 7, sizeof partly_outside);
        glReadPixels(-4, 2, 8, 8, GL_RGBA, GL_UNSIGNED_BYTE, partly_outside);
        look();"""),
    "a loader thread": (1, """
        GLuint texture, own = new_framebuffer(new_texture(SIDE, NULL));
        pthread_t thread;
        pthread_create(&thread, NULL, load, &texture);
        pthread_join(thread, NULL);
        glBindFramebuffer(GL_FRAMEBUFFER, own);
        show(texture);"""),
    "objects that outlive the context that made them": (1, """
        GLuint texture = new_texture(2, PAINT);
        EGLContext heir = new_context(context);
        eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, EGL_NO_CONTEXT);
        eglDestroyContext(display, context);
        glClear(GL_COLOR_BUFFER_BIT);
        eglMakeCurrent(display, surface, surface, heir);
        show(texture);"""),
    "an EGL image between strangers": (1, """
        EGLImage image = eglCreateImage(display, context, EGL_GL_TEXTURE_2D,
                                        (EGLClientBuffer)(uintptr_t)new_texture(2, PAINT), NULL);
        eglMakeCurrent(display, surface, surface, new_context(EGL_NO_CONTEXT));
        new_texture(1, PAINT);
        GLuint texture = new_texture(1, PAINT);
        EXT(glEGLImageTargetTexture2DOES)(GL_TEXTURE_2D, image);
        eglDestroyImage(display, image);
        show(texture);"""),
    "an sRGB surface": (1, """
        EGLint wanted[] = {EGL_WIDTH, SIDE, EGL_HEIGHT, SIDE,
                           EGL_GL_COLORSPACE, EGL_GL_COLORSPACE_SRGB, EGL_NONE};
        surface = eglCreatePbufferSurface(display, config, wanted);
        CHECK(surface && eglMakeCurrent(display, surface, surface, context));
        show(new_texture(2, PAINT));"""),
    "a debug callback and markers": (1, """
        glEnable(GL_DEBUG_OUTPUT);
        glDebugMessageCallback((GLDEBUGPROC)getpid, NULL);
        glPushDebugGroup(GL_DEBUG_SOURCE_APPLICATION, 1, -1, "group");
        EXT(glPushGroupMarkerEXT)(0, "marker");
        show(new_texture(2, PAINT));"""),
}  # fmt: skip


def assert_faithful(path, reads):
    for session in map(replayed, (path, as_from_another_driver(path))):
        assert session.problems == []
        assert session.errors == {}
        assert (session.readbacks.compared, session.readbacks.different) == (reads, [])


@pytest.mark.parametrize("name", APPS)
def test_replay_reads_what_the_app_read(record_c, name):
    reads, body = APPS[name]
    assert_faithful(record_c(CLEAR + body, top=COLORED), reads)


def test_a_multisampled_surface_with_depth(record_c):
    body = """
        use_client_arrays();
        glEnable(GL_DEPTH_TEST), glClear(GL_DEPTH_BUFFER_BIT);
        glDrawArrays(GL_TRIANGLES, 0, 3);
        glDrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_BYTE, (GLubyte[]){0, 1, 3}); look();"""
    assert_faithful(record_c(CLEAR + body, top=COLORED, defines=("SAMPLES=4", "DEPTH_BITS=24")), 1)


def test_es1_client_arrays(record_c):
    body = """
        glActiveTexture(GL_TEXTURE1), glClientActiveTexture(GL_TEXTURE1);
        new_texture(2, "abcdefghijklmnop");
        glEnable(GL_TEXTURE_2D);
        glTexCoordPointer(2, GL_FLOAT, 0, QUAD), glEnableClientState(GL_TEXTURE_COORD_ARRAY);
        glClientActiveTexture(GL_TEXTURE0);
        glVertexPointer(2, GL_FLOAT, 0, TRIANGLE), glEnableClientState(GL_VERTEX_ARRAY);
        glRotatef(20, 0, 0, 1);
        glDrawArrays(GL_TRIANGLES, 0, 3);
        CHECK(read_back());"""
    assert_faithful(record_c(CLEAR + body, defines=("ES1",)), 1)
