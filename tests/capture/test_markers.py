"""EXT_debug_marker and EXT_debug_label, on a driver that lacks them."""

from gltrace.trace.call import as_text
from gltrace.trace.reader import Trace

WITHOUT = {"MESA_EXTENSION_OVERRIDE": "-GL_EXT_debug_label"}  # Mesa has no EXT_debug_marker


def test_they_work_and_raise_no_error(record_c):
    trace = record_c(
        """
        CHECK(!strstr((const char *)glGetString(GL_EXTENSIONS), "GL_EXT_debug_label"));
        char label[4];
        GLsizei length;
        EXT(glLabelObjectEXT)(GL_TEXTURE, new_texture(1, NULL), 0, "grass");
        EXT(glGetObjectLabelEXT)(GL_TEXTURE, 1, sizeof label, &length, label);
        CHECK(length == 3 && !strcmp(label, "gra"));
        EXT(glPushGroupMarkerEXT)(3, "sky and more");
        EXT(glPopGroupMarkerEXT)();
        CHECK(glGetError() == GL_NO_ERROR);
    """,
        variables=WITHOUT,
    )
    assert [as_text(call["marker"]) for call in Trace(trace).calls() if "PushGroup" in call.name] == ["sky"]


def test_they_are_listed_on_request(record_c):
    body = """
        GLint count;
        glGetIntegerv(GL_NUM_EXTENSIONS, &count);
        CHECK(strstr((const char *)glGetString(GL_EXTENSIONS), " GL_EXT_debug_marker GL_EXT_debug_label"));
        CHECK(!strcmp((const char *)glGetStringi(GL_EXTENSIONS, count - 1), "GL_EXT_debug_label"));
        CHECK(glGetError() == GL_NO_ERROR && !glGetStringi(GL_EXTENSIONS, count));
    """
    record_c(body, offer_markers=True, variables=WITHOUT)
