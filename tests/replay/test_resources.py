"""Every kind of image, and buffers, read back with the values that the app gave them."""

import pytest

from gltrace.debugger.resource_details import Subimage
from gltrace.debugger.resources import list_resources
from gltrace.errors import GltraceError
from gltrace.replay.client import Replayer
from gltrace.replay.requests.resources import ReadBuffer
from gltrace.state.model import Model
from gltrace.trace.reader import Trace

TOP = """
#define BYTES(...) (unsigned char[]){__VA_ARGS__}
#define FLAT(internal, ...) glTexImage2D(GL_TEXTURE_2D, 0, internal, 1, 1, 0, __VA_ARGS__)
static GLuint named(GLenum target, const char *label) {
    GLuint texture;
    glGenTextures(1, &texture);
    glBindTexture(target, texture);
    glObjectLabel(GL_TEXTURE, texture, -1, label);
    return texture;
}
"""
APP = """
glPixelStorei(GL_UNPACK_ALIGNMENT, 1);
named(GL_TEXTURE_2D, "la"); FLAT(GL_LUMINANCE_ALPHA, GL_LUMINANCE_ALPHA, GL_UNSIGNED_BYTE, BYTES(7, 9));
named(GL_TEXTURE_2D, "alpha"); FLAT(GL_ALPHA, GL_ALPHA, GL_UNSIGNED_BYTE, BYTES(9));
named(GL_TEXTURE_2D, "srgb"); FLAT(GL_SRGB8, GL_RGB, GL_UNSIGNED_BYTE, BYTES(1, 128, 254));
named(GL_TEXTURE_2D, "int"); FLAT(GL_RGB32I, GL_RGB_INTEGER, GL_INT, ((int[]){-5, 1 << 30, 3}));
named(GL_TEXTURE_2D, "float"); FLAT(GL_RGB32F, GL_RGB, GL_FLOAT, ((float[]){-2.5, 1000, 0.25}));
named(GL_TEXTURE_2D, "snorm"); FLAT(GL_R8_SNORM, GL_RED, GL_BYTE, BYTES(0x81));
named(GL_TEXTURE_2D, "depth");
FLAT(GL_DEPTH24_STENCIL8, GL_DEPTH_STENCIL, GL_UNSIGNED_INT_24_8, (unsigned[]){0x4000002a});
glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_COMPARE_MODE, GL_COMPARE_REF_TO_TEXTURE);
named(GL_TEXTURE_2D, "etc");
glCompressedTexImage2D(GL_TEXTURE_2D, 0, GL_COMPRESSED_RGB8_ETC2, 4, 4, 0, 8,
                       BYTES(0x88, 0x44, 0x22, 0, 0, 0, 0, 0));
named(GL_TEXTURE_CUBE_MAP, "cube");
for (int face = 0; face < 6; face++)
    glTexImage2D(GL_TEXTURE_CUBE_MAP_POSITIVE_X + face, 0, GL_R8, 2, 2, 0, GL_RED, GL_UNSIGNED_BYTE,
                 BYTES(face, 10 + face, 20 + face, 30 + face));
GLenum layered[] = {GL_TEXTURE_3D, GL_TEXTURE_2D_ARRAY, GL_TEXTURE_CUBE_MAP_ARRAY};
for (int i = 0; i < 3; i++) {
    named(layered[i], (const char *[]){"3d", "array", "cubes"}[i]);
    glTexImage3D(layered[i], 0, GL_R8, 1, 1, 12, 0, GL_RED, GL_UNSIGNED_BYTE,
                 BYTES(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11));
}
GLuint samples = named(GL_TEXTURE_2D_MULTISAMPLE, "samples");
glTexStorage2DMultisample(GL_TEXTURE_2D_MULTISAMPLE, 4, GL_RGBA8, SIDE, SIDE, 1);
new_framebuffer(0);
glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D_MULTISAMPLE, samples, 0);
glObjectLabel(GL_RENDERBUFFER, attach_renderbuffer(GL_DEPTH_ATTACHMENT, GL_DEPTH_COMPONENT16, 4), -1, "z");
glClearColor(1, 0, 1, 1);
glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
glBindFramebuffer(GL_FRAMEBUFFER, 0);
glClear(GL_COLOR_BUFFER_BIT);
glObjectLabel(GL_BUFFER, new_buffer(GL_PIXEL_PACK_BUFFER, 4, NULL, GL_STREAM_READ), -1, "packed");
glReadPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
named(GL_TEXTURE_2D, "gaps");
FLAT(GL_RGB8, GL_RGB, GL_UNSIGNED_BYTE, BYTES(10, 20, 30));
glTexImage2D(GL_TEXTURE_2D, 2, GL_RG8, 1, 2, 0, GL_RG, GL_UNSIGNED_BYTE, BYTES(1, 2, 3, 4));
glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAX_LEVEL, 0);
glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_SWIZZLE_R, GL_BLUE);
glUseProgram(texture_program());
use_positions(QUAD, sizeof QUAD);
FRAMES(2) glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
"""


def first_frame(path):
    with Trace(path) as trace:
        model, last = Model(trace), trace.frames[0].stop - 1
        model.run(last + 1)
        return list_resources(model), last


def test_every_kind_of_image_reads_true_and_is_left_as_it_was(record_c):
    path = record_c(APP, TOP)
    resources, call = first_frame(path)
    named = {each.label: each for each in resources}
    with Replayer(path) as replayer:

        def read(label, level=0, layer=0, stencil=False):
            return replayer.ask(Subimage(named[label], level, layer).request(call, stencil))

        expected = {
            "la": (7, 7, 7, 9),
            "alpha": (0, 0, 0, 9),
            "srgb": (1, 128, 254),
            "int": (-5, 1 << 30, 3),
            "float": (-2.5, 1000, 0.25),
            "snorm": (-1,),
            "etc": (0x8A, 0x46, 0x24),
            "samples": (255, 0, 255, 255),
            "z": (1,),
            "gaps": (10, 20, 30),
        }
        assert {label: read(label).pixel(0, 0) for label in expected} == expected
        assert read("depth").pixel(0, 0) == pytest.approx((0.25,), abs=1e-6)
        assert read("depth", stencil=True).pixel(0, 0) == (0x2A,)
        assert read("gaps", level=1).values.tolist() == [[[3, 4]], [[1, 2]]]
        for face in range(6):
            assert (read("cube", layer=face).values.ravel() - face).tolist() == [20, 30, 0, 10]
        for label in "3d", "array", "cubes":
            assert [read(label, layer=layer).pixel(0, 0)[0] for layer in (0, 7, 11)] == [0, 7, 11]
        packed = named["packed"]
        assert replayer.ask(ReadBuffer(call, packed.context, packed.name, 4)).values.tolist() == [
            255,
            0,
            255,
            255,
        ]
        with pytest.raises(GltraceError, match="buffer 99 cannot be read"):
            replayer.ask(ReadBuffer(call, packed.context, 99, 4))
        assert replayer.picture(call + 1).picture.pixel(5, 5)[:3] == (30, 20, 30)


def test_an_es1_texture(record_c):
    path = record_c("new_texture(1, (unsigned char[]){1, 2, 3, 4}); swap();", defines=["ES1"])
    (texture,), call = first_frame(path)
    with Replayer(path) as replayer:
        assert replayer.ask(Subimage(texture).request(call)).pixel(0, 0) == (1, 2, 3, 4)
