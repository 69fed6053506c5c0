"""A coarse mesh takes the colours, normals and occlusion of a fine one."""

import numpy as np

import texelcast as tc


def vase(rings, sides, depth):
    height, angle = np.meshgrid(np.linspace(0, 1, rings + 1), np.arange(sides) * 2 * np.pi / sides, indexing="ij")
    ribs = np.abs(np.sin(9 * angle + 10 * height))
    radius = 0.3 + 0.13 * np.sin(5.5 * height + 0.2) + depth * (ribs - 0.6)
    vertices = np.dstack([radius * np.sin(angle), 1.3 * height, radius * np.cos(angle)]).reshape(-1, 3)
    grid = np.arange(len(vertices)).reshape(-1, sides)
    turned = np.roll(grid, -1, axis=1)
    faces = np.dstack([grid[:-1], turned[:-1], turned[1:], grid[1:]]).reshape(-1, 4)
    return tc.Mesh(vertices, faces), ribs.reshape(-1, 1)


mesh, ribs = vase(200, 400, 0.02)
glaze = tc.Material(roughness=0.3, shading="smooth")
fine = tc.Node(mesh.replace(colors=(0.1, 0.3, 0.4) + ribs * np.array([0.4, 0.45, 0.35])), glaze)
coarse = tc.Node(vase(20, 25, 0)[0])

baked = tc.transfer(fine, coarse, (512, 512), maps=("color", "normal", "occlusion"))
tc.save("coarse.glb", baked.node)

camera = tc.Camera.fit(fine, (280, 340))
pictures = [
    tc.render(each, camera, (280, 340), lighting="studio", background="#eee") for each in (fine, coarse, baked.node)
]
tc.write_image("transfer.png", np.hstack([each.color for each in pictures]))
