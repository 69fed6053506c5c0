// Textures and atomics. One invocation runs at a time, so an atomic is an ordinary word.
namespace metal {

enum class access { sample, read, write, read_write };

// driver.py fills this in. Whatever its format, a texture has four words here for each texel.
template <class T, access>
struct texture2d {
    vec<T, 4>* texels;
    uint width, height;
    bool has_bytes;  // whether what is written is rounded to eight bits

    vec<T, 4> read(uint2 at, uint level = 0) const { return holds(at) ? texels[at.y * width + at.x] : vec<T, 4>(); }

    void write(vec<T, 4> value, uint2 at) const {
        if (has_bytes) value = vec<T, 4>(unpack_unorm4x8_to_float(pack_float_to_unorm4x8(float4(value))));
        if (holds(at)) texels[at.y * width + at.x] = value;
    }

    bool holds(uint2 at) const { return at.x < width && at.y < height; }
};

enum memory_order { memory_order_relaxed };

struct atomic_uint {
    uint word;
};

inline uint atomic_load_explicit(const atomic_uint* atomic, memory_order) { return atomic->word; }
inline void atomic_store_explicit(atomic_uint* atomic, uint value, memory_order) { atomic->word = value; }

#define ATOMIC(name, after) \
    inline uint atomic_##name##_explicit(atomic_uint* atomic, uint value, memory_order) { \
        uint before = atomic->word; \
        atomic->word = after; \
        return before; \
    }
ATOMIC(exchange, value)
ATOMIC(fetch_add, before + value)
ATOMIC(fetch_and, before & value)
ATOMIC(fetch_or, before | value)
ATOMIC(fetch_min, min(before, value))
ATOMIC(fetch_max, max(before, value))

}  // namespace metal
