// Lambert's law: a surface takes light by the cosine between its normal and the way to the light.

uniform vec3 ambient;
uniform vec3 light_directions[max(LIGHTS, 1)], light_colors[max(LIGHTS, 1)];

vec3 light_on(vec3 normal) {
    vec3 light = ambient;
    for (int i = 0; i < LIGHTS; i++) light += light_colors[i] * max(dot(normal, light_directions[i]), 0.0);
    return light;
}
