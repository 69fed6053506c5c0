"""The float64 numpy twins of the shaders, file for file and name for name.

Each function takes whole arrays where its shader takes one pixel. A Jacobian is (n, 2, 2): rows u and v, columns x and
y.
"""
