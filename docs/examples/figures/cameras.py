"""The cameras of a capture around its subject, each with its name."""

import texelcast as tc

vase, blue = tc.load("model.glb"), tc.Material(color="#2f6fb3")
cameras = tc.turntable(vase, 6, (400, 300), azimuth=0, elevation=0, fov=55)
cones = [tc.Node(tc.shapes.frustum(each, depth=0.45).replace(radius=0.012), blue) for each in cameras]
names = [tc.Label(f"view {number}", each.position, offset=(0, 44)) for number, each in enumerate(cameras, 1)]
scene = tc.Scene([vase, *cones, *names], options={"lighting": "studio", "shadows": True})
tc.write_image("cameras.png", tc.render(scene, size=(800, 420), samples=16).color)
