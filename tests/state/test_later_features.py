"""Compute, pipelines, transform feedback, queries and EGL images."""

from linting import SCENE

from gltrace.api import gl
from gltrace.state import events

STAGE = "#define STAGE(type, ...) glCreateShaderProgramv(type, 1, (const char *[]){GLSL310(__VA_ARGS__)})"
CHECKED = "CHECK(glGetError() == GL_NO_ERROR);"


def test_a_dispatch_uses_only_what_compute_can_reach(record_c, told):
    body = """
    GLuint storage = new_buffer(GL_SHADER_STORAGE_BUFFER, 4, "abc", GL_DYNAMIC_COPY), image;
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 2, storage);
    glGenTextures(1, &image); glBindTexture(GL_TEXTURE_2D, image);
    glTexStorage2D(GL_TEXTURE_2D, 1, GL_RGBA8, 2, 2);
    glBindImageTexture(1, image, 0, GL_FALSE, 0, GL_WRITE_ONLY, GL_RGBA8);
    glDispatchCompute(1, 1, 1);
    CHECK(glGetError() == GL_INVALID_OPERATION);
    glUseProgram(STAGE(GL_COMPUTE_SHADER, layout(local_size_x = 1) in;
        layout(binding = 2) buffer B { uint n; };
        layout(binding = 1, rgba8) writeonly uniform highp image2D i;
        void main() { n++; imageStore(i, ivec2(0), vec4(1)); }));
    glDispatchCompute(1, 1, 1);
    """
    model, heard = told(record_c(SCENE + body + CHECKED, STAGE))
    (dispatch,) = heard[events.Dispatch]
    vertices, storage = model.context.names("buffer").values()
    assert [each.buffer for each in dispatch.setup.written_buffers] == [storage]
    assert storage.read() is None and storage.used and not vertices.used
    assert dispatch.setup.images[0].texture.filled
    assert heard[events.PassBegan] == []


def test_a_pipeline_gives_stages_and_takes_uniforms(record_c, told):
    body = """
    GLuint pipeline, vertex = STAGE(GL_VERTEX_SHADER, in vec4 p; void main() { gl_Position = p; }),
        fragment = STAGE(GL_FRAGMENT_SHADER, layout(location = 3) uniform vec4 t;
            out vec4 c; void main() { c = t; }),
        compute = STAGE(GL_COMPUTE_SHADER, layout(local_size_x = 1) in; void main() {});
    glUseProgram(0); glGenProgramPipelines(1, &pipeline); glBindProgramPipeline(pipeline);
    glUseProgramStages(pipeline, GL_ALL_SHADER_BITS, vertex);
    glUseProgramStages(pipeline, GL_FRAGMENT_SHADER_BIT, fragment);
    glUseProgramStages(pipeline, GL_COMPUTE_SHADER_BIT, compute);
    glActiveShaderProgram(pipeline, fragment);
    glUniform4f(3, 1, 2, 3, 4);
    glDeleteProgram(vertex);
    DRAW; glDispatchCompute(1, 1, 1); DRAW;
    glUseProgram(program); DRAW;
    glUseProgram(0); glUseProgramStages(pipeline, GL_ALL_SHADER_BITS, fragment);
    """
    model, heard = told(record_c(SCENE + body + CHECKED, STAGE))
    first, second, third = (each.setup for each in heard[events.Draw])
    assert [each.stages[0].type for each in first.executables] == [gl.VERTEX_SHADER, gl.FRAGMENT_SHADER]
    assert first is second and [each.name for each in first.inputs] == ["p"]
    assert first.executables[1].value(3) == (1, 2, 3, 4)
    assert [each.stages[0].type for each in heard[events.Dispatch][0].setup.executables] == [
        gl.COMPUTE_SHADER
    ]
    assert third.executables == (third.program.executable,)
    assert list(model.context.pipeline.stages) == [gl.FRAGMENT_SHADER_BIT]
    assert heard[events.Rejected] == []


def test_feedback_and_queries_are_side_effects_while_they_run(record_c, told):
    body = """
    glTransformFeedbackVaryings(program, 1, (const char *[]){"uv"}, GL_INTERLEAVED_ATTRIBS);
    glLinkProgram(program);
    GLuint output = new_buffer(GL_TRANSFORM_FEEDBACK_BUFFER, 96, noise(96, 1), GL_STREAM_READ), query, result;
    glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, output);
    glBeginTransformFeedback(GL_TRIANGLES); DRAW;
    glPauseTransformFeedback(); DRAW;
    glResumeTransformFeedback(); DRAW;
    glEndTransformFeedback(); DRAW;
    glMapBufferRange(GL_TRANSFORM_FEEDBACK_BUFFER, 0, 8, GL_MAP_READ_BIT);
    glGenQueries(1, &query);
    glBeginQuery(GL_ANY_SAMPLES_PASSED, query); DRAW;
    glEndQuery(GL_ANY_SAMPLES_PASSED); DRAW;
    glGetQueryObjectuiv(query, GL_QUERY_RESULT, &result);
    """
    model, heard = told(record_c(SCENE + body + CHECKED + "glEndQuery(GL_ANY_SAMPLES_PASSED);"))
    assert [each.setup.has_side_effects for each in heard[events.Draw]] == [True, False] * 3
    assert heard[events.ReadBack][0].in_flight
    assert model.context.names("buffer")[2].read() is None
    assert model.context.names("query")[1].available
    assert [each.call.name for each in heard[events.Rejected]] == ["glEndQuery"]


def test_an_egl_image_shares_storage_and_exports_what_is_drawn(record_c, told):
    body = """
    GLuint source = new_texture(8, NULL), sibling;
    EGLImage image = eglCreateImage(display, context, EGL_GL_TEXTURE_2D,
                                    (EGLClientBuffer)(uintptr_t)source, NULL);
    CHECK(image);
    glGenTextures(1, &sibling); glBindTexture(GL_TEXTURE_2D, sibling);
    EXT(glEGLImageTargetTexture2DOES)(GL_TEXTURE_2D, image);
    glBindTexture(GL_TEXTURE_2D, sibling);
    eglDestroyImage(display, image);
    new_framebuffer(source); DRAW;
    """
    model, heard = told(record_c(SCENE + body + CHECKED))
    source, sibling = model.context.names("texture").values()
    assert source.external and sibling.external
    assert sibling.levels[0, 0].width == 8
    assert [each.fate.name for each in heard[events.AttachmentFate]] == ["EXPORTED"]
    assert heard[events.Redundant] == [] and model.egl_images == {}
