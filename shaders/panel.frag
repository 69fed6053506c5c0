#version 330 core
// The panel's letters are made at the size at which they show, so they need no filter.

uniform sampler2D atlas;

in vec2 in_atlas;
in vec4 shade;
out vec4 color;

void main() {
    color = shade * texelFetch(atlas, ivec2(in_atlas * vec2(textureSize(atlas, 0))), 0);
}
