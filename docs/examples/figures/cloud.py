"""A cloud with no normals or colours, to which the studio gives shape."""

import numpy as np

import texelcast as tc

x, z = np.mgrid[-3:3:900j, -2:2:600j].reshape(2, -1)
waves = np.random.default_rng(3).normal(size=(7, 3, 3))
y = -sum(np.abs(np.sin(1.7**n * (a * x + b * z) / 2 + 9 * c)) / 2**n for n in range(7) for a, b, c in waves[n]) / 2
land = tc.Node(tc.Mesh.from_points(np.column_stack([x, y, z])), tc.Material(color="#e6dccb"))
tc.write_image("cloud.png", tc.render(land, size=(800, 460), samples=16, lighting="studio").color)
