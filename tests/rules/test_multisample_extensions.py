"""Mesa lacks these extensions, but the calls are recorded and judged all the same."""

from framebuffers import TWO_TARGETS
from linting import findings_in, flagged

APPLE = f"""{TWO_TARGETS}
GLuint multisampled = new_framebuffer(0), samples;
glGenRenderbuffers(1, &samples); glBindRenderbuffer(GL_RENDERBUFFER, samples);
EXT(glRenderbufferStorageMultisampleAPPLE)(GL_RENDERBUFFER, 4, GL_RGBA8, SIDE, SIDE);
glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, samples);
#define SCENE (TO(multisampled), CLEAR, DRAW)
#define LEAVE glBindFramebuffer(GL_DRAW_FRAMEBUFFER_APPLE, 0)
#define RESOLVE EXT(glResolveMultisampleFramebufferAPPLE)()
#define DISCARD EXT(glDiscardFramebufferEXT)(GL_READ_FRAMEBUFFER_APPLE, 1, (GLenum[]){{GL_COLOR_ATTACHMENT0}})
"""
IMPLICIT = f"""{TWO_TARGETS}
TO(target);
EXT(glFramebufferTexture2DMultisampleEXT)(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, picture, 0, 4);
GLuint depth; glGenRenderbuffers(1, &depth); glBindRenderbuffer(GL_RENDERBUFFER, depth);
EXT(glRenderbufferStorageMultisampleEXT)(GL_RENDERBUFFER, 4, GL_DEPTH_COMPONENT16, SIDE, SIDE);
glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, GL_RENDERBUFFER, depth);
glEnable(GL_DEPTH_TEST);
"""


def test_an_apple_resolve_and_then_a_discard_is_clean(record_c):
    assert not findings_in(record_c(APPLE + "FRAMES(5) { SCENE; LEAVE; RESOLVE; DISCARD; }"), "framebuffer")


def test_an_apple_resolve_reads_the_samples(record_c):
    path = record_c(APPLE + "FRAMES(5) { SCENE; LEAVE; DISCARD;\n RESOLVE; // !\n }")
    assert flagged("read-after-discard", path)


def test_apple_samples_that_nothing_discards_are_flagged(record_c):
    body = """
        FRAMES(5) { SCENE;
            LEAVE; // !
            CLEAR; }
        FRAMES(5) { SCENE; LEAVE;
            RESOLVE; // !
        }"""
    findings = flagged("missing-discard", record_c(APPLE + body))
    assert [finding.cost.tile_bytes for finding in findings] == [32 * 32 * 4 * 4] * 2


def test_an_implicit_resolve_stores_one_sample_and_needs_only_its_depth_discarded(record_c):
    body = """
        FRAMES(5) { TO(target); CLEAR_ALL; DRAW; DROP(GL_DEPTH_ATTACHMENT); TO(0); CLEAR; SHOW; }
        FRAMES(5) { TO(target); CLEAR_ALL; DRAW;
            TO(0); // !
            CLEAR; SHOW; }"""
    [finding] = flagged("framebuffer", record_c(IMPLICIT + body))
    assert (finding.rule, finding.cost.tile_bytes) == ("missing-discard", 32 * 32 * 2)
