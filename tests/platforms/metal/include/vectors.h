// Vectors, their swizzles, and their operators.
namespace metal {

template <class T, int N>
struct vec;

template <class T>
struct packed_vec3;

// A swizzle is a property, which clang reads through a function. naga never assigns to one.
#define SWIZZLE(name, size, ...) \
    vec<T, size> get_##name() const { return {__VA_ARGS__}; } \
    __declspec(property(get = get_##name)) vec<T, size> name;
#define SWIZZLE_4(a, b, c, d) SWIZZLE(a##b##c##d, 4, a, b, c, d)
#define SWIZZLES_3(a, b, c) SWIZZLE(a##b##c, 3, a, b, c) \
    SWIZZLE_4(a, b, c, x) SWIZZLE_4(a, b, c, y) SWIZZLE_4(a, b, c, z) SWIZZLE_4(a, b, c, w)
#define SWIZZLES_2(a, b) SWIZZLE(a##b, 2, a, b) \
    SWIZZLES_3(a, b, x) SWIZZLES_3(a, b, y) SWIZZLES_3(a, b, z) SWIZZLES_3(a, b, w)
#define SWIZZLES_1(a) SWIZZLES_2(a, x) SWIZZLES_2(a, y) SWIZZLES_2(a, z) SWIZZLES_2(a, w)

// A vector of three takes the room of four.
template <class T, int N>
struct alignas(sizeof(T) * (N == 2 ? 2 : 4)) vec {
    T lanes[N] = {};

    vec() = default;

    explicit vec(T value) {
        for (T& lane : lanes) lane = value;
    }

    template <class Other>
    explicit vec(const vec<Other, N>& other) {
        for (int i = 0; i < N; i++) lanes[i] = T(other.lanes[i]);
    }

    vec(const packed_vec3<T>& packed) : lanes{packed.x, packed.y, packed.z} {}

    // From several numbers and shorter vectors.
    template <class First, class Second, class... Rest>
    vec(First first, Second second, Rest... rest) {
        T* next = put(put(lanes, first), second);
        ((next = put(next, rest)), ...);
    }

    T& operator[](int i) { return lanes[i]; }
    const T& operator[](int i) const { return lanes[i]; }

#define LANE(name, i) \
    T get_##name() const { static_assert(i < N); return lanes[i]; } \
    void put_##name(T value) { static_assert(i < N); lanes[i] = value; } \
    __declspec(property(get = get_##name, put = put_##name)) T name;
    LANE(x, 0) LANE(y, 1) LANE(z, 2) LANE(w, 3)
    SWIZZLES_1(x) SWIZZLES_1(y) SWIZZLES_1(z) SWIZZLES_1(w)

private:
    static T* put(T* next, T value) {
        *next = value;
        return next + 1;
    }

    template <class Other, int COUNT>
    static T* put(T* next, vec<Other, COUNT> part) {
        for (Other lane : part.lanes) *next++ = T(lane);
        return next;
    }
};

// The one vector of three that takes no more room than it needs.
template <class T>
struct packed_vec3 {
    T x = {}, y = {}, z = {};

    packed_vec3() = default;
    packed_vec3(const vec<T, 3>& whole) : x(whole[0]), y(whole[1]), z(whole[2]) {}

    T& operator[](int i) { return i == 0 ? x : i == 1 ? y : z; }
    const T& operator[](int i) const { return i == 0 ? x : i == 1 ? y : z; }
};

#define NAME_VECTORS(T) \
    using T##2 = vec<T, 2>; \
    using T##3 = vec<T, 3>; \
    using T##4 = vec<T, 4>; \
    using packed_##T##3 = packed_vec3<T>; \
    static_assert(sizeof(T##2) == 2 * sizeof(T) && sizeof(T##3) == 4 * sizeof(T) && sizeof(T##4) == 4 * sizeof(T));
NAME_VECTORS(float)
NAME_VECTORS(int)
NAME_VECTORS(uint)
NAME_VECTORS(bool)

// The CPU can store a half, and works on it as a float.
struct half {
    __fp16 stored;

    half(float value = 0) : stored(value) {}
    operator float() const { return stored; }
};
using half2 = vec<half, 2>;

// Keeps an argument out of the deduction of T, so that any number will do for it.
template <class T>
struct Exactly {
    using Type = T;
};

// Returns a vector of that type, whose lane i is the expression.
#define RETURN_LANES(Result, expression) \
    vec<Result, N> result; \
    for (int i = 0; i < N; i++) result.lanes[i] = expression; \
    return result;

#define BINARY(op, Result) \
    template <class T, int N> \
    vec<Result, N> operator op(vec<T, N> a, vec<T, N> b) { RETURN_LANES(Result, a.lanes[i] op b.lanes[i]) } \
    template <class T, int N> \
    vec<Result, N> operator op(vec<T, N> a, typename Exactly<T>::Type b) { RETURN_LANES(Result, a.lanes[i] op b) } \
    template <class T, int N> \
    vec<Result, N> operator op(typename Exactly<T>::Type a, vec<T, N> b) { RETURN_LANES(Result, a op b.lanes[i]) }
BINARY(+, T) BINARY(-, T) BINARY(*, T) BINARY(/, T) BINARY(%, T)
BINARY(&, T) BINARY(|, T) BINARY(^, T) BINARY(&&, bool) BINARY(||, bool)
BINARY(==, bool) BINARY(!=, bool) BINARY(<, bool) BINARY(>, bool) BINARY(<=, bool) BINARY(>=, bool)

#define SHIFT(op) \
    template <class T, class Count, int N> \
    vec<T, N> operator op(vec<T, N> a, vec<Count, N> by) { RETURN_LANES(T, a.lanes[i] op (by.lanes[i] & 31)) }
SHIFT(<<) SHIFT(>>)

#define UNARY(op) \
    template <class T, int N> \
    vec<T, N> operator op(vec<T, N> a) { RETURN_LANES(T, op a.lanes[i]) }
UNARY(-) UNARY(~) UNARY(!)

template <class T, int N>
void operator-=(vec<T, N>& a, vec<T, N> b) {
    a = a - b;
}

}  // namespace metal
