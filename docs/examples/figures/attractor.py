"""Lorenz's attractor as a tube, coloured by its speed."""

import numpy as np

import texelcast as tc

path = [np.array([-8.0, 8, 27])]
for x, y, z in (path[step] for step in range(7000)):
    path.append(path[-1] + 0.003 * np.array([10 * (y - x), x * (28 - z) - y, x * y - 8 / 3 * z]))
tube = tc.Mesh.from_polyline(path, radius=0.3, values=np.linalg.norm(np.gradient(path, 0.003, axis=0), axis=1))
scene = tc.Scene([tc.Node(tube, tc.Material(colormap="plasma", roughness=0.4))], up="z", options={"lighting": "studio"})
tc.write_image("attractor.png", tc.render(scene, size=(800, 520), ambient_occlusion=True, colorbar="Speed").color)
