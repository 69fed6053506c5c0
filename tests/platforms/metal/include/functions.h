// Functions of numbers, and of vectors.
namespace metal {

#define FOR_EACH_LANE_1(name) \
    template <class T, int N> \
    vec<T, N> name(vec<T, N> a) { RETURN_LANES(T, name(a.lanes[i])) }
#define FOR_EACH_LANE_2(name) \
    template <class T, int N> \
    vec<T, N> name(vec<T, N> a, vec<T, N> b) { RETURN_LANES(T, name(a.lanes[i], b.lanes[i])) }

#define AS_IN_C_1(name) \
    inline float name(float x) { return __builtin_##name##f(x); } \
    FOR_EACH_LANE_1(name)
#define AS_IN_C_2(name) \
    inline float name(float x, float y) { return __builtin_##name##f(x, y); } \
    FOR_EACH_LANE_2(name)
AS_IN_C_1(floor) AS_IN_C_1(ceil) AS_IN_C_1(rint) AS_IN_C_1(trunc)
AS_IN_C_1(sqrt) AS_IN_C_1(exp) AS_IN_C_1(exp2) AS_IN_C_1(log) AS_IN_C_1(log2)
AS_IN_C_1(sin) AS_IN_C_1(cos) AS_IN_C_1(tan) AS_IN_C_1(asin) AS_IN_C_1(acos) AS_IN_C_1(atan)
AS_IN_C_2(pow) AS_IN_C_2(atan2) AS_IN_C_2(fmod)

inline float rsqrt(float x) { return 1 / sqrt(x); }
inline float fract(float x) { return x - floor(x); }
inline float sign(float x) { return (x > 0) - (x < 0); }
inline float step(float edge, float x) { return x >= edge; }
FOR_EACH_LANE_1(rsqrt) FOR_EACH_LANE_1(fract) FOR_EACH_LANE_1(sign) FOR_EACH_LANE_2(step)

inline float abs(float x) { return __builtin_fabsf(x); }
inline float min(float a, float b) { return __builtin_fminf(a, b); }
inline float max(float a, float b) { return __builtin_fmaxf(a, b); }

#define FOR_INTEGERS(T) \
    inline T abs(T x) { return x < 0 ? -x : x; } \
    inline T min(T a, T b) { return a < b ? a : b; } \
    inline T max(T a, T b) { return a > b ? a : b; } \
    inline T clz(T x) { return x ? __builtin_clz(x) : 32; } \
    inline T ctz(T x) { return x ? __builtin_ctz(x) : 32; } \
    inline T popcount(T x) { return __builtin_popcount(x); }
FOR_INTEGERS(int)
FOR_INTEGERS(uint)
FOR_EACH_LANE_1(abs) FOR_EACH_LANE_2(min) FOR_EACH_LANE_2(max)
FOR_EACH_LANE_1(clz) FOR_EACH_LANE_1(ctz) FOR_EACH_LANE_1(popcount)

template <class T, class Bound>
T clamp(T x, Bound low, Bound high) {
    return min(max(x, T(low)), T(high));
}

template <class T>
T mix(T a, T b, T share) {
    return a + (b - a) * share;
}

template <class T>
T smoothstep(T low, T high, T x) {
    T share = clamp((x - low) / (high - low), 0.0f, 1.0f);
    return share * share * (3.0f - 2.0f * share);
}

template <class T>
T select(T otherwise, T chosen, bool condition) {
    return condition ? chosen : otherwise;
}

template <class T, int N>
vec<T, N> select(vec<T, N> otherwise, vec<T, N> chosen, vec<bool, N> conditions) {
    RETURN_LANES(T, conditions.lanes[i] ? chosen.lanes[i] : otherwise.lanes[i])
}

template <int N>
bool all(vec<bool, N> conditions) {
    for (bool condition : conditions.lanes)
        if (!condition) return false;
    return true;
}

template <int N>
bool any(vec<bool, N> conditions) {
    return !all(!conditions);
}

template <int N>
float dot(vec<float, N> a, vec<float, N> b) {
    float sum = 0;
    for (int i = 0; i < N; i++) sum += a.lanes[i] * b.lanes[i];
    return sum;
}

template <int N>
float length(vec<float, N> a) {
    return sqrt(dot(a, a));
}

template <int N>
float distance(vec<float, N> a, vec<float, N> b) {
    return length(a - b);
}

template <int N>
vec<float, N> normalize(vec<float, N> a) {
    return a * rsqrt(dot(a, a));
}

template <int N>
vec<float, N> reflect(vec<float, N> incoming, vec<float, N> normal) {
    return incoming - 2 * dot(normal, incoming) * normal;
}

inline float3 cross(float3 a, float3 b) {
    return a.yzx * b.zxy - a.zxy * b.yzx;
}

inline uint pack_float_to_unorm4x8(float4 values) {
    uint4 bytes = uint4(rint(clamp(values, 0.0f, 1.0f) * 255));
    return bytes.x | bytes.y << 8 | bytes.z << 16 | bytes.w << 24;
}

inline float4 unpack_unorm4x8_to_float(uint word) {
    return float4(uint4(word, word >> 8, word >> 16, word >> 24) & 255) / 255;
}

inline float2 unpack_unorm2x16_to_float(uint word) {
    return float2(uint2(word, word >> 16) & 65535) / 65535;
}

}  // namespace metal
