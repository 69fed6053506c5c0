"""Gaussian splats among meshes, through a pinhole and a fisheye, and their depth."""

import numpy as np

import texelcast as tc

vase = tc.load("splats.ply")
standing = tc.Node(children=[vase], rotation=(180, 0, 0))  # the file has y down
ring = tc.Node(tc.shapes.torus(0.95, 0.07), tc.Material(color="#d8533c", roughness=0.4), rotation=(0, 0, 20))
floor = tc.Node(tc.shapes.quad(5, 5), tc.Material(color="#ddd"), rotation=(-90, 0, 0), translation=(0, -1.02, 0))
scene = tc.Scene([standing, ring, floor], background="#1b2030")

pinhole = tc.Camera.look_at((1.2, 1.4, 3.2), (0, 0, 0), size=(320, 320))
fisheye = tc.Camera.look_at((0.3, 0.6, 1.15), (0, 0, 0), 170, lens="fisheye", size=(320, 320))
frame = tc.render(scene, pinhole, outputs=("color", "depth"))
pictures = [frame.color, tc.render(scene, fisheye).color, frame.picture("depth")]
tc.write_image("splats.png", np.hstack(pictures)[..., :3])
