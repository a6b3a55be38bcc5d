RULE = "unsorted-draws"
MATERIALS = """
new_framebuffer(new_texture(SIDE, NULL));
attach_renderbuffer(GL_DEPTH_ATTACHMENT, GL_DEPTH_COMPONENT16, 0);
GLuint programs[] = {program, tint_program()}, textures[] = {new_texture(1, QUAD), new_texture(1, QUAD)};
glEnable(GL_DEPTH_TEST);
#define EIGHT FRAMES(4) for (int i = 0; i < 8; i++)
"""


def test_alternating_programs_and_textures(lint_c):
    programs, textures = lint_c(
        MATERIALS
        + """
        EIGHT { glUseProgram(programs[i % 2]); DRAW; } // !
        glUseProgram(texture_program());
        EIGHT { glBindTexture(GL_TEXTURE_2D, textures[i % 2]); DRAW; } // !
        """
    )
    assert "change program or textures 7 times, where 1 would do" in programs.message
    assert textures.cost.calls == 6


def test_sorted_draws_and_those_whose_order_matters(lint_c):
    lint_c(
        MATERIALS
        + """
        EIGHT { glUseProgram(programs[i / 4]); DRAW; }
        EIGHT { glUseProgram(programs[i % 2]); if (i % 2 == 0) glClear(GL_DEPTH_BUFFER_BIT); DRAW; }
        EIGHT { glUseProgram(programs[i % 2]); glViewport(i / 2, 0, 4, 4); DRAW; }
        glEnable(GL_BLEND);
        EIGHT { glUseProgram(programs[i % 2]); DRAW; }
        glDisable(GL_BLEND); glDisable(GL_DEPTH_TEST);
        EIGHT { glUseProgram(programs[i % 2]); DRAW; }"""
    )
