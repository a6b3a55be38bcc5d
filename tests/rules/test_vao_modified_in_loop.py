import pytest

RULE = "vao-modified-in-loop"
ARRAY = """
GLuint arrays[6]; glGenVertexArrays(6, arrays); glBindVertexArray(arrays[5]);
GLuint buffers[] = {use_positions(QUAD, sizeof QUAD), vertices};
"""


@pytest.mark.parametrize(
    "change",
    [
        "glBindBuffer(GL_ARRAY_BUFFER, buffers[frame % 2]); glVertexAttribPointer(0, 2, GL_FLOAT, 0, 0, 0);",
        "glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, buffers[frame % 2]);",
        "glDisableVertexAttribArray(0); glEnableVertexAttribArray(0);",
    ],
)
def test_changing_an_object_that_was_drawn_with(lint_c, change):
    (finding,) = lint_c(ARRAY + f"FRAMES(5) {{\n{change} // !\nDRAW; }}")
    assert "vertex array 6" in finding.message


def test_new_objects_buffer_changes_and_the_default_array(lint_c):
    lint_c(
        ARRAY
        + """
        FRAMES(5) { glBindVertexArray(arrays[frame]); use_positions(QUAD, sizeof QUAD); DRAW; }
        FRAMES(5) { glBindVertexBuffer(0, buffers[frame % 2], 0, 8); glEnableVertexAttribArray(0); DRAW; }
        glBindVertexArray(0);
        FRAMES(5) { use_positions(QUAD, sizeof QUAD); DRAW; }"""
    )
