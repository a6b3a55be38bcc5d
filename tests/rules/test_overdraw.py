import pytest

RULE = "overdraw"
LAYERS = """
use_positions(QUAD, sizeof QUAD);
glDepthFunc(GL_LEQUAL);
%s
FRAMES(3) {
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    for (int i = 0; i < %d; i++) glDrawArrays(GL_TRIANGLE_STRIP, 0, 4); %s
}
"""


@pytest.mark.parametrize(("state", "blended"), [("glEnable(GL_BLEND);", "6.0"), ("", "0.0")])
def test_layers_are_counted(lint_c, state, blended):
    (finding,) = lint_c(LAYERS % (state, 6, "// !"), replay=True)
    assert f"6.0 times on average and up to 6 times; {blended} of" in finding.message


@pytest.mark.parametrize(
    ("state", "count"),
    [
        ("glEnable(GL_BLEND);", 2),
        ("glEnable(GL_DEPTH_TEST);", 9),
        ("glColorMask(0, 0, 0, 0);", 9),
        ("glViewport(0, 0, 8, 8);", 9),
        ("glEnable(GL_BLEND); glEnable(GL_DEPTH_TEST); glDepthFunc(GL_LESS);", 9),
    ],
)
def test_left_alone(lint_c, state, count):
    assert not lint_c(LAYERS % (state, count, ""), defines=("DEPTH_BITS=24",), replay=True)
