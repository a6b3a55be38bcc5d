import pytest

RULE = "buffer-update-stall"
UPDATE = "glBufferSubData(GL_ARRAY_BUFFER, 0, sizeof TRIANGLE, TRIANGLE)"


def mapped(access):
    return (
        f"memcpy(glMapBufferRange(GL_ARRAY_BUFFER, 0, 24, GL_MAP_WRITE_BIT | {access}), TRIANGLE, 24);"
        "glUnmapBuffer(GL_ARRAY_BUFFER)"
    )


@pytest.mark.parametrize(
    "update",
    [
        UPDATE,
        mapped(0),
        "EXT(glMapBufferOES)(GL_ARRAY_BUFFER, GL_WRITE_ONLY_OES); EXT(glUnmapBufferOES)(GL_ARRAY_BUFFER)",
        "glBindBuffer(GL_COPY_WRITE_BUFFER, vertices); glBufferSubData(GL_COPY_WRITE_BUFFER, 0, 8, QUAD)",
    ],
    ids=["subdata", "map", "OES map", "another target"],
)
def test_flags(lint_c, update):
    [finding] = lint_c(f"""
        glObjectLabel(GL_BUFFER, vertices, -1, "cloth");
        FRAMES(5) {{
            {update}; // !
            DRAW;
        }}""")
    assert '"cloth"' in finding.message
    assert (finding.count, finding.first_frame, finding.cost.stalls) == (4, 1, 1)


def test_updates_in_a_row_share_one_stall_and_the_fix_suits_es2(lint_c):
    body = f"FRAMES(5) {{ for (int i = 0; i < 3; i++) {UPDATE}; DRAW; }} // !"
    [finding] = lint_c(body, defines=["ES2"])
    assert (finding.count, finding.cost.stalls) == (12, 1)
    assert "glMapBufferRangeEXT" in finding.fix


LEFT_ALONE = {
    "orphaning": f"FRAMES(5) {{ glBufferData(GL_ARRAY_BUFFER, 24, NULL, GL_STREAM_DRAW); {UPDATE}; DRAW; }}",
    "invalidating the buffer": f"FRAMES(5) {{ {mapped('GL_MAP_INVALIDATE_BUFFER_BIT')}; DRAW; }}",
    "invalidating the range": f"FRAMES(5) {{ {mapped('GL_MAP_INVALIDATE_RANGE_BIT')}; DRAW; }}",
    "unsynchronized": f"FRAMES(5) {{ {mapped('GL_MAP_UNSYNCHRONIZED_BIT')}; DRAW; }}",
    "double buffering": f"""
        GLuint pair[] = {{vertices, use_positions(TRIANGLE, sizeof TRIANGLE)}};
        FRAMES(8) {{
            glBindBuffer(GL_ARRAY_BUFFER, pair[frame & 1]);
            glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, NULL);
            {UPDATE}; DRAW;
        }}""",
    "never drawn": f"new_buffer(GL_ARRAY_BUFFER, 24, NULL, GL_STREAM_DRAW); FRAMES(5) {{ {UPDATE}; DRAW; }}",
    "after a finish": f"FRAMES(5) {{ {UPDATE}; DRAW; glFinish(); }}",
    "after a fence": f"""
        FRAMES(5) {{
            {UPDATE}; DRAW;
            glClientWaitSync(glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0), GL_SYNC_FLUSH_COMMANDS_BIT, -1);
        }}""",
}


@pytest.mark.parametrize("case", LEFT_ALONE)
def test_leaves_alone(lint_c, case):
    assert not lint_c(LEFT_ALONE[case])
