"""A scene's counts and bounds, in words."""

from ...scene.mesh import polygons_of
from ...scene.placement import Placement
from ...scene.splats.splats import Splats, degree_of
from ...values.arrays import Array


def summary(placed: Placement) -> tuple[tuple[str, str], ...]:
    """Names and values. A mesh counts once for each node that has it."""
    meshes = [mesh for mesh in placed.meshes if not isinstance(mesh, Splats)]
    splats = [mesh for mesh in placed.meshes if isinstance(mesh, Splats)]
    counts = {
        "meshes": len(meshes),
        "vertices": sum(len(mesh.vertices) for mesh in meshes),
        "faces": sum(len(polygons_of(mesh)[0]) for mesh in meshes),
        "triangles": sum(len(mesh.triangles) for mesh in meshes),
        "lines": sum(len(polygons_of(mesh)[1]) for mesh in meshes),
        "points": sum(len(mesh.points) for mesh in meshes),
        "splats": sum(len(each.vertices) for each in splats),
    }
    rows = [(name, f"{count:,}") for name, count in counts.items() if count]
    if splats:
        rows.append(("harmonics", f"up to degree {max(map(degree_of, splats))}"))
    return *rows, ("bounds", bounds_of(placed))


def bounds_of(placed: Placement) -> str:
    hull = placed.hull()
    return f"{point(hull.min(axis=0))} to {point(hull.max(axis=0))}" if len(hull) else "none"


def point(coordinates: Array) -> str:
    return f"({', '.join(f'{each:.4g}' if abs(each) < 1e4 else f'{each:.0f}' for each in coordinates.round(12) + 0)})"
