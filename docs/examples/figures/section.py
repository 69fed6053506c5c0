"""A bearing, cut open, with outlines and labels."""

import texelcast as tc

ring, steel, brass = tc.shapes.torus, tc.Material(color="#a9c1dc"), tc.Material(color="#f0b84a")
races = [tc.Node(ring(size, 0.11, 96, 48), steel, (1, 2, 1), clip=((0, 0, 0.1), (0, 0, 1))) for size in (0.5, 1)]
balls = [
    tc.Node(tc.shapes.sphere(0.14), brass, 1, (0, 30 * n, 0), (0.75, 0, 0), pivot=(-0.75, 0, 0)) for n in range(12)
]
labels = [tc.Label("outer race", (1, 0, 0.1), offset=(30, 70)), tc.Label("ball", (0, 0, 0.89), offset=(-50, 20))]
scene = tc.Scene([*races, *balls, *labels, tc.Node(tc.shapes.cylinder(0.39, 0.7, 96))], options={"lighting": "studio"})
tc.write_image("section.png", tc.render(scene, size=(800, 420), samples=16, outlines=True).color)
