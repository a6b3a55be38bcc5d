"""The initial values of plain state and of parameters, from the specification's state tables."""

from collections.abc import Hashable
from typing import Any

from gltrace.api import gl

ALL_BITS = 0xFFFFFFFF
MAX_DRAW_BUFFERS = 16
FACES = (gl.FRONT, gl.BACK)


def enums(names: str) -> tuple[int, ...]:
    return tuple(getattr(gl, name) for name in names.split())


# Each group of values that one call sets: its key, default and query names.
GROUPS: dict[Hashable, tuple[tuple[Any, ...], tuple[int, ...]]] = {
    key: (default, enums(names))
    for key, default, names in (
        ("blend_color", (0.0, 0.0, 0.0, 0.0), "BLEND_COLOR"),
        ("blend_equation", (gl.FUNC_ADD, gl.FUNC_ADD), "BLEND_EQUATION_RGB BLEND_EQUATION_ALPHA"),
        ("blend_func", (gl.ONE, gl.ZERO) * 2, "BLEND_SRC_RGB BLEND_DST_RGB BLEND_SRC_ALPHA BLEND_DST_ALPHA"),
        ("color_mask", (True,) * 4, "COLOR_WRITEMASK"),
        ("clear_color", (0.0,) * 4, "COLOR_CLEAR_VALUE"),
        ("clear_depth", (1.0,), "DEPTH_CLEAR_VALUE"),
        ("clear_stencil", (0,), "STENCIL_CLEAR_VALUE"),
        ("cull_face", (gl.BACK,), "CULL_FACE_MODE"),
        ("front_face", (gl.CCW,), "FRONT_FACE"),
        ("depth_func", (gl.LESS,), "DEPTH_FUNC"),
        ("depth_mask", (True,), "DEPTH_WRITEMASK"),
        ("depth_range", (0.0, 1.0), "DEPTH_RANGE"),
        ("line_width", (1.0,), "LINE_WIDTH"),
        ("polygon_offset", (0.0, 0.0), "POLYGON_OFFSET_FACTOR POLYGON_OFFSET_UNITS"),
        ("sample_coverage", (1.0, False), "SAMPLE_COVERAGE_VALUE SAMPLE_COVERAGE_INVERT"),
        ("min_sample_shading", (0.0,), "MIN_SAMPLE_SHADING_VALUE"),
        ("bounding_box", (-1.0, -1.0, -1.0, 1.0, 1.0, 1.0, 1.0, 1.0), "PRIMITIVE_BOUNDING_BOX"),
        ("viewport", (0, 0, 0, 0), "VIEWPORT"),
        ("scissor", (0, 0, 0, 0), "SCISSOR_BOX"),
        (("stencil_func", gl.FRONT), (gl.ALWAYS, 0, ALL_BITS), "STENCIL_FUNC STENCIL_REF STENCIL_VALUE_MASK"),
        (
            ("stencil_func", gl.BACK),
            (gl.ALWAYS, 0, ALL_BITS),
            "STENCIL_BACK_FUNC STENCIL_BACK_REF STENCIL_BACK_VALUE_MASK",
        ),
        (
            ("stencil_op", gl.FRONT),
            (gl.KEEP,) * 3,
            "STENCIL_FAIL STENCIL_PASS_DEPTH_FAIL STENCIL_PASS_DEPTH_PASS",
        ),
        (
            ("stencil_op", gl.BACK),
            (gl.KEEP,) * 3,
            "STENCIL_BACK_FAIL STENCIL_BACK_PASS_DEPTH_FAIL STENCIL_BACK_PASS_DEPTH_PASS",
        ),
        (("stencil_mask", gl.FRONT), (ALL_BITS,), "STENCIL_WRITEMASK"),
        (("stencil_mask", gl.BACK), (ALL_BITS,), "STENCIL_BACK_WRITEMASK"),
    )
}
FIXED_FUNCTION_GROUPS: dict[Hashable, tuple[tuple[Any, ...], tuple[int, ...]]] = {
    "alpha_func": ((gl.ALWAYS, 0.0), enums("ALPHA_TEST_FUNC ALPHA_TEST_REF")),
    "client_active_texture": ((gl.TEXTURE0,), enums("CLIENT_ACTIVE_TEXTURE")),
    "logic_op": ((gl.COPY,), enums("LOGIC_OP_MODE")),
    "matrix_mode": ((gl.MODELVIEW,), enums("MATRIX_MODE")),
    "point_size": ((1.0,), enums("POINT_SIZE")),
    "shade_model": ((gl.SMOOTH,), enums("SHADE_MODEL")),
}

# State whose key is its own query name, by the ES version that brought it.
CAPABILITIES = {
    10: enums(
        "BLEND CULL_FACE DEPTH_TEST DITHER POLYGON_OFFSET_FILL SAMPLE_ALPHA_TO_COVERAGE SAMPLE_COVERAGE"
        " SCISSOR_TEST STENCIL_TEST"
    ),
    30: enums("PRIMITIVE_RESTART_FIXED_INDEX RASTERIZER_DISCARD"),
    31: enums("SAMPLE_MASK"),
    32: enums("SAMPLE_SHADING DEBUG_OUTPUT DEBUG_OUTPUT_SYNCHRONOUS"),
}
FIXED_FUNCTION_CAPABILITIES = enums(
    "ALPHA_TEST COLOR_LOGIC_OP COLOR_MATERIAL FOG LIGHTING LINE_SMOOTH MULTISAMPLE NORMALIZE POINT_SMOOTH"
    " POINT_SPRITE_OES RESCALE_NORMAL SAMPLE_ALPHA_TO_ONE CLIP_PLANE0"
    " LIGHT0 LIGHT1 LIGHT2 LIGHT3 LIGHT4 LIGHT5 LIGHT6 LIGHT7"
)
# ES 1.1 enables these for each unit, under the key (target, unit). The first that is enabled wins.
UNIT_CAPABILITIES = enums("TEXTURE_EXTERNAL_OES TEXTURE_CUBE_MAP TEXTURE_2D")
UNPACK = enums(
    "UNPACK_ALIGNMENT UNPACK_ROW_LENGTH UNPACK_IMAGE_HEIGHT"
    " UNPACK_SKIP_ROWS UNPACK_SKIP_PIXELS UNPACK_SKIP_IMAGES"
)
PACK = enums("PACK_ALIGNMENT PACK_ROW_LENGTH PACK_SKIP_ROWS PACK_SKIP_PIXELS")
HINTS = enums("GENERATE_MIPMAP_HINT FRAGMENT_SHADER_DERIVATIVE_HINT")

DEFAULTS: dict[Hashable, Any] = {
    **{key: default for key, (default, _) in (GROUPS | FIXED_FUNCTION_GROUPS).items()},
    **{capability: False for group in CAPABILITIES.values() for capability in group},
    **dict.fromkeys(FIXED_FUNCTION_CAPABILITIES, False),
    **dict.fromkeys((gl.DITHER, gl.MULTISAMPLE), True),
    **dict.fromkeys(UNPACK + PACK, 0),
    **dict.fromkeys((gl.UNPACK_ALIGNMENT, gl.PACK_ALIGNMENT), 4),
    **dict.fromkeys(HINTS, gl.DONT_CARE),
    gl.PATCH_VERTICES: 3,
}

SAMPLER_PARAMETERS: dict[int, Any] = {
    gl.TEXTURE_MIN_FILTER: gl.NEAREST_MIPMAP_LINEAR,
    gl.TEXTURE_MAG_FILTER: gl.LINEAR,
    **dict.fromkeys(enums("TEXTURE_WRAP_S TEXTURE_WRAP_T TEXTURE_WRAP_R"), gl.REPEAT),
    gl.TEXTURE_MIN_LOD: -1000.0,
    gl.TEXTURE_MAX_LOD: 1000.0,
    gl.TEXTURE_COMPARE_MODE: 0,
    gl.TEXTURE_COMPARE_FUNC: gl.LEQUAL,
    gl.TEXTURE_BORDER_COLOR: (0.0,) * 4,
    gl.TEXTURE_MAX_ANISOTROPY_EXT: 1.0,
}
TEXTURE_PARAMETERS: dict[int, Any] = {
    **SAMPLER_PARAMETERS,
    gl.TEXTURE_BASE_LEVEL: 0,
    gl.TEXTURE_MAX_LEVEL: 1000,
    gl.TEXTURE_SWIZZLE_R: gl.RED,
    gl.TEXTURE_SWIZZLE_G: gl.GREEN,
    gl.TEXTURE_SWIZZLE_B: gl.BLUE,
    gl.TEXTURE_SWIZZLE_A: gl.ALPHA,
    gl.DEPTH_STENCIL_TEXTURE_MODE: gl.DEPTH_COMPONENT,
}
EXTERNAL_TEXTURE_PARAMETERS: dict[int, Any] = {
    **TEXTURE_PARAMETERS,
    gl.TEXTURE_MIN_FILTER: gl.LINEAR,
    **dict.fromkeys(enums("TEXTURE_WRAP_S TEXTURE_WRAP_T TEXTURE_WRAP_R"), gl.CLAMP_TO_EDGE),
}

COMPARISONS = frozenset(range(gl.NEVER, gl.ALWAYS + 1))
# Each buffer target's query name, and the ES version that brought it.
BUFFER_TARGETS = {
    getattr(gl, f"{name}_BUFFER"): (getattr(gl, f"{name}_BUFFER_BINDING"), version)
    for version, names in (
        (10, "ARRAY ELEMENT_ARRAY"),
        (30, "COPY_READ COPY_WRITE PIXEL_PACK PIXEL_UNPACK TRANSFORM_FEEDBACK UNIFORM"),
        (31, "ATOMIC_COUNTER DISPATCH_INDIRECT DRAW_INDIRECT SHADER_STORAGE"),
        (32, "TEXTURE"),
    )
    for name in names.split()
}
