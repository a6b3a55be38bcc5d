"""C that the tests of the framebuffer rules share."""

from linting import SCENE

# `target` draws to `picture`, which SHOW samples. The window is left bound.
TWO_TARGETS = f"""{SCENE}
GLuint sampler = texture_program(), picture = new_texture(SIDE, NULL), target = new_framebuffer(picture);
#define TO(framebuffer) glBindFramebuffer(GL_FRAMEBUFFER, framebuffer)
#define CLEAR glClear(GL_COLOR_BUFFER_BIT)
#define CLEAR_ALL glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT)
#define SHOW (glUseProgram(sampler), DRAW, glUseProgram(program))
#define DROP(point) glInvalidateFramebuffer(GL_FRAMEBUFFER, 1, (GLenum[]){{point}})
#define ADD_DEPTH (TO(target), attach_renderbuffer(GL_DEPTH_ATTACHMENT, GL_DEPTH_COMPONENT16, 0))
#define BLIT glBlitFramebuffer(0, 0, SIDE, SIDE, 0, 0, SIDE, SIDE, GL_COLOR_BUFFER_BIT, GL_NEAREST)
#define MIN_FILTER(filter) glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, filter)
#define ATTACH(texture, level) \\
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, texture, level)
TO(0);
"""
