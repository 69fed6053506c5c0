"""A function on a surface, in bands of colour, with a colour bar."""

import numpy as np

import texelcast as tc

sheet = tc.shapes.grid(6, 6, 120, 120)
x, y, _ = sheet.vertices.T
height = np.sin(2 * x) * np.cos(1.5 * y) * np.exp(-(x**2 + y**2) / 8)
wave = sheet.replace(vertices=np.column_stack([x, y, height]), normals=None, values=height)
scene = tc.Scene([tc.Node(wave, tc.Material(colormap="RdYlBu_r", value_range=(-1, 1), bands=10))], up="z")
tc.write_image("values.png", tc.render(scene, size=(800, 420), lighting="studio", colorbar="Displacement (mm)").color)
