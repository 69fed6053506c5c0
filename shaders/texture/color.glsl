// sRGB and linear light; straight and premultiplied alpha.

vec4 to_linear(vec4 srgb) {
    return mix(pow((max(srgb, 0.04045) + 0.055) / 1.055, vec4(2.4)), srgb / 12.92, lessThanEqual(srgb, vec4(0.04045)));
}

vec4 to_srgb(vec4 light) {
    vec4 curve = 1.055 * pow(max(light, 0.0031308), vec4(1.0 / 2.4)) - 0.055;
    return mix(curve, light * 12.92, lessThanEqual(light, vec4(0.0031308)));
}

vec4 premultiplied(vec4 color) {
    return vec4(color.rgb * color.a, color.a);
}

vec4 straight(vec4 color) {
    return vec4(color.a > 0.0 ? color.rgb * (1.0 / color.a) : vec3(0), color.a);
}

// From a pixel as it is stored to light that can be added up, and back.
vec4 decoded(vec4 stored) {
    return premultiplied(vec4(to_linear(stored).rgb, stored.a));
}

vec4 encoded(vec4 light) {
    return vec4(to_srgb(straight(light)).rgb, light.a);
}
