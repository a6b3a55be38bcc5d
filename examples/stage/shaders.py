"""The three programs: depth from the light, the lit scene, and the finishing pass."""

import sys

from . import gl

SHADOW = (
    """
uniform mat4 light_view, model;
layout(location = 0) in vec3 position;
void main() { gl_Position = light_view * model * vec4(position, 1.0); }
""",
    "void main() {}",
)

LIT = (
    """
uniform mat4 camera, light_view, model;
layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec2 uv;
out vec3 v_world, v_normal, v_shadow;
out vec2 v_uv;
void main() {
    v_world = (model * vec4(position, 1.0)).xyz;
    v_normal = mat3(model) * normal;
    // Looking up a point just off the surface keeps it from shadowing itself.
    v_shadow = (light_view * vec4(v_world + 0.04 * v_normal, 1.0)).xyz * 0.5 + 0.5;
    v_uv = uv;
    gl_Position = camera * vec4(v_world, 1.0);
}
""",
    """
uniform sampler2D pattern;
uniform highp sampler2DShadow shadow_map;
uniform vec3 eye, to_light, haze;
in vec3 v_world, v_normal, v_shadow;
in vec2 v_uv;
out vec4 colour;
void main() {
    vec4 paint = texture(pattern, v_uv);
    vec3 normal = normalize(v_normal), to_eye = normalize(eye - v_world);
    float lit = 0.25 * (textureOffset(shadow_map, v_shadow, ivec2(-1, 0))
                      + textureOffset(shadow_map, v_shadow, ivec2(1, 0))
                      + textureOffset(shadow_map, v_shadow, ivec2(0, -1))
                      + textureOffset(shadow_map, v_shadow, ivec2(0, 1)));
    vec3 sun = vec3(1.15, 0.98, 0.76) * lit * max(dot(normal, to_light), 0.0);
    vec3 sky = mix(vec3(0.16, 0.12, 0.11), vec3(0.13, 0.17, 0.29), normal.y * 0.5 + 0.5);
    float shine = pow(max(dot(normal, normalize(to_light + to_eye)), 0.0), 60.0) * lit;
    float rim = pow(1.0 - clamp(dot(normal, to_eye), 0.0, 1.0), 3.0);
    vec3 linear = paint.rgb * paint.rgb * (sun + sky) + paint.a * (0.8 * shine + rim * vec3(0.1, 0.15, 0.3));
    colour = vec4(mix(sqrt(linear), haze, smoothstep(2.5, 10.0, length(v_world.xz))), 1.0);
}
""",
)

FINISH = (
    """
out vec2 v_uv;
void main() {
    v_uv = vec2(gl_VertexID & 1, gl_VertexID >> 1) * 2.0;
    gl_Position = vec4(v_uv * 2.0 - 1.0, 0.0, 1.0);
}
""",
    """
uniform sampler2D scene;
in vec2 v_uv;
out vec4 colour;
vec3 near(vec2 pixels) { return texture(scene, v_uv + pixels / vec2(textureSize(scene, 0))).rgb; }
void main() {
    // Blur along edges to smooth their steps, then darken the corners.
    vec3 luma = vec3(0.3, 0.6, 0.1);
    float rising = dot(near(vec2(0.5, 0.5)) - near(vec2(-0.5, -0.5)), luma);
    float falling = dot(near(vec2(0.5, -0.5)) - near(vec2(-0.5, 0.5)), luma);
    vec2 edge = vec2(falling - rising, falling + rising);
    edge *= 0.7 / (length(edge) + 0.04);
    vec3 smoothed = (near(edge) + near(vec2(0.0)) + near(-edge)) / 3.0;
    vec2 from_centre = v_uv - 0.5;
    colour = vec4(smoothed * (1.05 - 0.8 * dot(from_centre, from_centre)), 1.0);
}
""",
)


def link(sources: tuple[str, str]) -> int:
    program = gl.glCreateProgram()
    for kind, source in zip((gl.GL_VERTEX_SHADER, gl.GL_FRAGMENT_SHADER), sources, strict=True):
        shader = gl.glCreateShader(kind)
        gl.glShaderSource(shader, ["#version 300 es\nprecision highp float;\n" + source])
        gl.glCompileShader(shader)
        if not gl.glGetShaderiv(shader, gl.GL_COMPILE_STATUS):
            sys.exit(f"A shader did not compile: {gl.glGetShaderInfoLog(shader)}")
        gl.glAttachShader(program, shader)
        gl.glDeleteShader(shader)
    gl.glLinkProgram(program)
    if not gl.glGetProgramiv(program, gl.GL_LINK_STATUS):
        sys.exit(f"A program did not link: {gl.glGetProgramInfoLog(program)}")
    return int(program)
