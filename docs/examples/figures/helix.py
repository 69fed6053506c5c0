"""A double helix of spheres and tubes, with ambient occlusion."""

import numpy as np

import texelcast as tc

turn, side = np.mgrid[0:16:46j, 0:2.4:2j].reshape(2, -1)
atoms = np.column_stack([turn / 1.7, np.cos(turn + side), np.sin(turn + side)])
balls = tc.Node(tc.Mesh.from_points(atoms, radius=0.27, values=side), tc.Material(colormap=["#e8743b", "#3b8ee8"]))
rungs = tc.Node(tc.Mesh(atoms, lines=np.arange(92).reshape(-1, 2), radius=0.07), tc.Material(color="#d8d2c4"))
scene = tc.Scene([balls, rungs], options={"lighting": "studio", "shadows": True}).restyled(roughness=0.35)
tc.write_image("helix.png", tc.render(scene, size=(800, 420), samples=16, ambient_occlusion=True).color)
