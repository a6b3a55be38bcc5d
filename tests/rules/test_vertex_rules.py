"""Each app holds a rule's mistakes, marked, beside their mended twins and what the rule leaves alone."""

import pytest
from linting import findings_in, flagged

from gltrace.lint import Profile, Severity


@pytest.fixture
def lint_grid(record_c):
    def record_and_check(rule, body, defines=(), **settings):
        path = record_c(f"GLuint vertices = use_grid();\n{body}", '#include "meshes.h"', defines)
        return flagged(rule, path, **settings)

    return record_and_check


def test_client_arrays(lint_grid):
    body = """
        DRAW_GRID;
        glBindBuffer(GL_ARRAY_BUFFER, 0);
        glVertexAttribPointer(2, 4, GL_FLOAT, GL_FALSE, 0, grid);
        glEnableVertexAttribArray(2);
        DRAW_GRID;
        glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, 0);
        glDrawElements(GL_TRIANGLES, INDICES, GL_UNSIGNED_SHORT, order); // !
        glVertexAttribPointer(1, 4, GL_FLOAT, GL_FALSE, sizeof(Vertex), grid->color);
        FRAMES(3) DRAW_POINTS; // !"""
    indices, vertices = lint_grid("client-arrays", body)
    assert "1,170 indices" in indices.message
    assert (vertices.count, vertices.cost.bus_bytes) == (3, 240 * 16)


def test_buffer_usage_hint(lint_grid):
    body = """
        #define NEW(name, usage) GLuint name = new_buffer(GL_ARRAY_BUFFER, sizeof grid, grid, usage)
        #define USE(name) glBindBuffer(GL_ARRAY_BUFFER, name); POINT_COLORS; DRAW_GRID
        #define UPDATE glBufferSubData(GL_ARRAY_BUFFER, 0, sizeof grid, grid)
        NEW(dynamic, GL_DYNAMIC_DRAW); NEW(rare, GL_STATIC_DRAW);
        GLuint pool = new_buffer(GL_ARRAY_BUFFER, sizeof grid, NULL, GL_STATIC_DRAW);
        FRAMES(6) {
            USE(dynamic); UPDATE;
            USE(rare); if (frame == 3) { UPDATE; UPDATE; UPDATE; }
            USE(pool); glBufferSubData(GL_ARRAY_BUFFER, frame * 96, 96, grid);
            USE(vertices);
            glBufferData(GL_ARRAY_BUFFER, sizeof grid, grid, GL_STATIC_DRAW); // !
        }
        GLuint edited, idle;
        glGenBuffers(1, &edited); glBindBuffer(GL_ARRAY_BUFFER, edited);
        glBufferData(GL_ARRAY_BUFFER, sizeof grid, grid, GL_STATIC_DRAW); // !
        glGenBuffers(1, &idle); glBindBuffer(GL_ARRAY_BUFFER, idle);
        glBufferData(GL_ARRAY_BUFFER, sizeof grid, grid, GL_DYNAMIC_DRAW); // !
        FRAMES(5) { USE(idle); USE(edited); UPDATE; }"""
    findings = lint_grid("buffer-usage-hint", body)
    assert [each.severity for each in findings] == [Severity.WARNING, Severity.WARNING, Severity.NOTE]


def test_constant_attribute(lint_grid):
    body = """
        DRAW_GRID;
        paint(0.5, 0);
        upload_grid(GL_STATIC_DRAW);
        POINT_COLORS; // !
        FRAMES(2) DRAW_GRID;
        upload_grid(GL_STATIC_DRAW); POINT_COLORS; glDrawArrays(GL_TRIANGLES, 0, 6);
        upload_grid(GL_STATIC_DRAW); POINT_COLORS; glVertexAttribDivisor(1, 1); DRAW_GRID;
        glVertexAttribDivisor(1, 0);
        grid[0].color[0] = grid[1].color[0] = grid[2].color[0] = 1;
        upload_grid(GL_STATIC_DRAW); POINT_COLORS;
        glDrawArrays(GL_TRIANGLES, 0, 3); glDrawArrays(GL_TRIANGLES, 3, 99);
        upload_grid(GL_STREAM_DRAW); POINT_COLORS;
        FRAMES(3) {
            paint(0.5, frame == 2 ? 0.001 : 0);
            glBufferData(GL_ARRAY_BUFFER, sizeof grid, grid, GL_STREAM_DRAW);
            DRAW_GRID;
        }"""
    [finding] = lint_grid("constant-attribute", body)
    assert "color is (0.5, 0.5, 0.5, 0.5) for all 240 vertices" in finding.message
    assert (finding.count, finding.cost.bus_bytes) == (2, 240 * 16)


def test_data_is_judged_as_it_was_at_the_draw(lint_grid):
    body = """
        DRAW_GRID;
        paint(0.5, 0);
        glBufferSubData(GL_ARRAY_BUFFER, 0, sizeof grid, grid);
        glBindBuffer(GL_ARRAY_BUFFER, 0);
        glVertexAttribPointer(1, 4, GL_FLOAT, GL_FALSE, sizeof(Vertex), grid->color); // !
        DRAW_GRID;
        paint(0.1, 0.001);
        glVertexAttribPointer(1, 4, GL_FLOAT, GL_FALSE, sizeof(Vertex), grid[1].color);
        glDrawArrays(GL_POINTS, 0, VERTICES - 1);"""
    lint_grid("constant-attribute", body)


def test_fixed_point_attribute(lint_grid):
    body = """
        glVertexAttribPointer(2, 4, GL_FIXED, GL_FALSE, AT(color));
        glEnableVertexAttribArray(2);
        DRAW_GRID;
        glVertexAttribPointer(1, 4, GL_FIXED, GL_FALSE, AT(color)); // !
        DRAW_GRID;"""
    lint_grid("fixed-point-attribute", body)


def test_es1_arrays_are_attributes(record_c):
    body = """
        GLfixed positions[64], colors[128] = {0};
        for (int i = 0; i < 64; i++) positions[i] = i * 999;
        glEnableClientState(GL_VERTEX_ARRAY); glEnableClientState(GL_COLOR_ARRAY);
        glVertexPointer(2, GL_FIXED, 0, positions); // !
        glColorPointer(4, GL_UNSIGNED_BYTE, 0, colors);
        glDrawArrays(GL_TRIANGLE_STRIP, 0, 32);"""
    path = record_c(body, defines=["ES1"])
    flagged("fixed-point-attribute", path)
    assert "glColor4f" in findings_in(path, "constant-attribute")[0].fix


@pytest.mark.parametrize(("defines", "packed"), [((), "GL_INT_2_10_10_10_REV"), (("ES2",), "GL_BYTE")])
def test_oversized_attribute(lint_grid, defines, packed):
    body = """
        upload_grid(GL_STATIC_DRAW);
        POINT_COLORS; // !
        DRAW_GRID;
        upload_grid(GL_STATIC_DRAW); POINT_COLORS; glDrawArrays(GL_TRIANGLES, 0, 6);
        upload_grid(GL_STATIC_DRAW); glVertexAttribPointer(1, 4, GL_UNSIGNED_BYTE, 1, AT(color)); DRAW_GRID;
        paint(0.1, 0.01);
        upload_grid(GL_STATIC_DRAW); POINT_COLORS; glDrawArrays(GL_POINTS, 0, 50); DRAW_GRID;
        for (int i = 0; i < VERTICES; i++) memcpy(grid[i].color, (float[]){i % 2 ? .6 : -.6, .8, 0}, 12);
        upload_grid(GL_STATIC_DRAW);
        glVertexAttribPointer(1, 3, GL_FLOAT, GL_FALSE, AT(color)); // !
        DRAW_GRID;"""
    colors, normals = lint_grid("oversized-attribute", body, defines)
    assert "GL_UNSIGNED_BYTE" in colors.fix
    assert colors.cost.bus_bytes == 240 * 12
    assert packed in normals.fix


def test_oversized_indices(lint_grid):
    body = """
        DRAW_GRID;
        GLuint wide[INDICES];
        for (int i = 0; i < INDICES; i++) wide[i] = order[i];
        new_buffer(GL_ELEMENT_ARRAY_BUFFER, sizeof wide, wide, GL_STATIC_DRAW);
        glDrawElements(GL_TRIANGLES, 6, GL_UNSIGNED_INT, NULL);
        glDrawElements(GL_TRIANGLES, INDICES, GL_UNSIGNED_INT, NULL); // !
        wide[INDICES - 1] = 70000;
        glBufferData(GL_ARRAY_BUFFER, 70001 * sizeof(Vertex), NULL, GL_STATIC_DRAW);
        new_buffer(GL_ELEMENT_ARRAY_BUFFER, sizeof wide, wide, GL_STATIC_DRAW);
        glDrawElements(GL_TRIANGLES, 300, GL_UNSIGNED_INT, NULL);
        glDrawElements(GL_TRIANGLES, INDICES, GL_UNSIGNED_INT, NULL);"""
    [finding] = lint_grid("oversized-indices", body)
    assert "GL_UNSIGNED_SHORT" in finding.fix
    assert finding.cost.bus_bytes == 1170 * 2


def test_unused_attribute(lint_grid):
    body = """
        DRAW_GRID;
        glUseProgram(tint_program());
        DRAW_GRID; // !
        glDisableVertexAttribArray(1);
        DRAW_GRID;
        GLuint array;
        glGenVertexArrays(1, &array);
        glBindVertexArray(array);
        use_grid();
        glUseProgram(tint_program());
        DRAW_GRID;
        glUseProgram(color_program());
        DRAW_GRID;"""
    [finding] = lint_grid("unused-attribute", body)
    assert "glDisableVertexAttribArray(1)" in finding.fix


def test_non_interleaved(lint_grid):
    body = """
        #define COLORS(usage) new_buffer(GL_ARRAY_BUFFER, sizeof grid, grid, usage); POINT_COLORS
        DRAW_GRID;
        upload_grid(GL_STATIC_DRAW); COLORS(GL_STATIC_DRAW);
        DRAW_GRID; // !
        upload_grid(GL_STATIC_DRAW); COLORS(GL_DYNAMIC_DRAW); DRAW_GRID;
        upload_grid(GL_STATIC_DRAW); COLORS(GL_STATIC_DRAW); DRAW_GRID; COLORS(GL_STATIC_DRAW); DRAW_GRID;
        upload_grid(GL_DYNAMIC_DRAW); COLORS(GL_DYNAMIC_DRAW);
        FRAMES(3) { DRAW_GRID; paint(0, frame * .001); glBufferSubData(GL_ARRAY_BUFFER, 0, 240, grid); }
        upload_grid(GL_STATIC_DRAW); COLORS(GL_STATIC_DRAW); glVertexAttribDivisor(1, 1); DRAW_GRID;"""
    [finding] = lint_grid("non-interleaved", body)
    assert "stride of 24" in finding.fix


def test_android_likes_positions_apart(lint_grid):
    body = "new_buffer(GL_ARRAY_BUFFER, sizeof grid, grid, GL_STATIC_DRAW); POINT_COLORS; DRAW_GRID;"
    assert not lint_grid("non-interleaved", body, profile=Profile.ANDROID)


def test_mixed_update_rate(lint_grid):
    body = """
        #define UPLOAD glBufferData(GL_ARRAY_BUFFER, sizeof grid, grid, GL_STREAM_DRAW)
        #define ANIMATE paint(frame * 0.1, 0.001)
        FRAMES(6) {
            ANIMATE;
            UPLOAD; // !
            DRAW_GRID;
            DRAW_GRID;
        }
        new_buffer(GL_ARRAY_BUFFER, sizeof grid, grid, GL_STREAM_DRAW); POINT_COLORS;
        FRAMES(6) { ANIMATE; UPLOAD; DRAW_GRID; }
        upload_grid(GL_STREAM_DRAW); POINT_COLORS;
        FRAMES(6) { ANIMATE; grid->position[0] += frame == 5; UPLOAD; DRAW_GRID; }
        upload_grid(GL_STREAM_DRAW); POINT_COLORS;
        FRAMES(6) { ANIMATE; glBufferSubData(GL_ARRAY_BUFFER, 8, 16, grid->color); DRAW_GRID; }"""
    [finding] = lint_grid("mixed-update-rate", body)
    assert "change in color, but position stays" in finding.message
    assert (finding.count, finding.cost.bus_bytes) == (5, 240 * 8)


def test_unindexed_geometry(lint_grid):
    body = """
        DRAW_GRID;
        static Vertex soup[INDICES];
        for (int i = 0; i < INDICES; i++) soup[i] = grid[order[i]];
        glBufferData(GL_ARRAY_BUFFER, sizeof soup, soup, GL_STATIC_DRAW);
        glDrawArrays(GL_TRIANGLES, 0, INDICES); // !
        glDrawArrays(GL_TRIANGLES, 0, 6);
        glDrawArrays(GL_POINTS, 0, INDICES);
        for (int i = 0; i < INDICES; i++) soup[i].color[0] = i / 3;
        new_buffer(GL_ARRAY_BUFFER, sizeof soup, soup, GL_STATIC_DRAW);
        glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, AT(position)); POINT_COLORS;
        glDrawArrays(GL_TRIANGLES, 0, INDICES);
        glUseProgram(tint_program());
        glDrawArrays(GL_TRIANGLES, 0, INDICES);"""
    [finding] = lint_grid("unindexed-geometry", body)
    assert "only 240 of the 1,170" in finding.message


def test_poor_vertex_locality(lint_grid):
    body = """
        DRAW_GRID;
        GLushort mixed[INDICES];
        for (int i = 0; i < INDICES; i++) mixed[i] = order[i / 3 * 151 % (INDICES / 3) * 3 + i % 3];
        glBufferData(GL_ELEMENT_ARRAY_BUFFER, sizeof mixed, mixed, GL_STATIC_DRAW);
        DRAW_GRID; // !
        glDrawElements(GL_TRIANGLES, 126, GL_UNSIGNED_SHORT, NULL);
        glEnable(GL_BLEND);
        DRAW_GRID;"""
    lint_grid("poor-vertex-locality", body)


def test_out_of_range_fetch(lint_grid):
    body = """
        DRAW_GRID; DRAW_POINTS;
        glDrawArrays(GL_POINTS, 1, VERTICES); // !
        glDrawElements(GL_TRIANGLES, INDICES, GL_UNSIGNED_SHORT, (void *)6); // !
        glDrawElementsBaseVertex(GL_TRIANGLES, INDICES, GL_UNSIGNED_SHORT, NULL, 1); // !
        glVertexAttribPointer(2, 4, GL_FLOAT, GL_FALSE, 0, (void *)sizeof grid);
        glEnableVertexAttribArray(2);
        glVertexAttribDivisor(1, 2);
        glDrawArraysInstanced(GL_POINTS, 0, 1, 2 * VERTICES);
        glDrawArraysInstanced(GL_POINTS, 0, VERTICES + 1, 0);
        glDrawArraysInstanced(GL_POINTS, 0, 1, 2 * VERTICES + 1); // !
        order[3] = 0xFFFF;
        glBufferData(GL_ELEMENT_ARRAY_BUFFER, sizeof order, order, GL_STATIC_DRAW);
        DRAW_GRID; // !
        glEnable(GL_PRIMITIVE_RESTART_FIXED_INDEX);
        DRAW_GRID; glDrawElements(GL_TRIANGLES, 6, GL_UNSIGNED_SHORT, NULL);
        glBufferData(GL_ARRAY_BUFFER, 48, grid, GL_STATIC_DRAW);
        DRAW_POINTS; // !
        glBufferData(GL_ARRAY_BUFFER, sizeof grid, grid, GL_STATIC_DRAW);"""
    findings = lint_grid("out-of-range-fetch", body)
    assert "vertex 240 of position" in findings[0].message
    assert "GL_PRIMITIVE_RESTART_FIXED_INDEX" in findings[4].fix
