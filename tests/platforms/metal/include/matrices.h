// Matrices, which are arrays of columns.
namespace metal {

template <int COLUMNS, int ROWS>
struct matrix {
    using Column = vec<float, ROWS>;
    Column columns[COLUMNS];

    matrix() = default;

    template <class... Rest>
    matrix(Column first, Rest... rest) : columns{first, rest...} {}

    Column& operator[](int i) { return columns[i]; }
    const Column& operator[](int i) const { return columns[i]; }

    friend Column operator*(const matrix& m, vec<float, COLUMNS> v) {
        Column sum;
        for (int i = 0; i < COLUMNS; i++) sum = sum + m[i] * v[i];
        return sum;
    }

    friend vec<float, COLUMNS> operator*(Column v, const matrix& m) {
        vec<float, COLUMNS> products;
        for (int i = 0; i < COLUMNS; i++) products[i] = dot(v, m[i]);
        return products;
    }

    template <int OTHERS>
    friend matrix<OTHERS, ROWS> operator*(const matrix& a, const matrix<OTHERS, COLUMNS>& b) {
        matrix<OTHERS, ROWS> product;
        for (int i = 0; i < OTHERS; i++) product[i] = a * b[i];
        return product;
    }

    friend matrix operator*(matrix m, float factor) {
        for (Column& column : m.columns) column = column * factor;
        return m;
    }

    friend matrix operator*(float factor, const matrix& m) { return m * factor; }

    friend matrix operator+(matrix a, const matrix& b) {
        for (int i = 0; i < COLUMNS; i++) a[i] = a[i] + b[i];
        return a;
    }

    friend matrix operator-(const matrix& a, const matrix& b) { return a + b * -1.0f; }
};

#define NAME_MATRICES(COLUMNS) \
    using float##COLUMNS##x2 = matrix<COLUMNS, 2>; \
    using float##COLUMNS##x3 = matrix<COLUMNS, 3>; \
    using float##COLUMNS##x4 = matrix<COLUMNS, 4>;
NAME_MATRICES(2)
NAME_MATRICES(3)
NAME_MATRICES(4)

template <int COLUMNS, int ROWS>
matrix<ROWS, COLUMNS> transpose(const matrix<COLUMNS, ROWS>& m) {
    matrix<ROWS, COLUMNS> turned;
    for (int column = 0; column < COLUMNS; column++)
        for (int row = 0; row < ROWS; row++) turned[row][column] = m[column][row];
    return turned;
}

inline float determinant(const float2x2& m) { return m[0].x * m[1].y - m[1].x * m[0].y; }
inline float determinant(const float3x3& m) { return dot(m[0], cross(m[1], m[2])); }

}  // namespace metal
