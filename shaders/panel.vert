#version 330 core
// The triangles of a window's panel, which Dear ImGui gives in pixels from the top-left corner.

uniform vec2 window_size;

in vec2 position, uv;
in vec4 tint;
out vec2 in_atlas;
out vec4 shade;

void main() {
    in_atlas = uv;
    shade = tint;
    gl_Position = vec4((2.0 * position / window_size - 1.0) * vec2(1, -1), 0, 1);
}
