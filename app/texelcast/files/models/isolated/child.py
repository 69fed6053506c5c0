"""Decodes one file, and writes plain values to another. It is a script, which imports nothing of texelcast."""

import marshal
import os
import sys
from pathlib import Path
from typing import Any

MEMORY = 2 << 30
MEMORY_PER_BYTE = 500
POINTS_AT_ONCE = 1 << 20


def assimp(path: str) -> dict[str, Any]:
    import assimp_py as assimp

    steps = assimp.Process_Triangulate | assimp.Process_ValidateDataStructure
    scene = assimp.import_file(path, steps | assimp.Process_JoinIdenticalVertices | assimp.Process_TransformUVCoords)

    def mesh(given: Any) -> dict[str, Any]:
        arrays = {"vertices": given.vertices, "indices": given.indices, "normals": given.normals}
        arrays |= {"uv": given.texcoords and given.texcoords[0], "colors": given.colors and given.colors[0]}
        return {name: bytes(values) for name, values in arrays.items() if values} | {"material": given.material_index}

    def node(given: Any) -> tuple[Any, ...]:
        return given.name, given.transformation, given.mesh_indices or [], list(map(node, given.children or []))

    return {"meshes": list(map(mesh, scene.meshes)), "materials": scene.materials, "root": node(scene.root_node)}


def cascadio(path: str) -> bytes:
    """The surfaces as triangles, in a GLB. Their size follows each edge's length, so it suits parts of any size."""
    sys.modules["trimesh"] = None  # type: ignore[assignment]  # it would be imported only to be extended
    import cascadio

    kind = Path(path).suffix[1:]
    return cascadio.load(Path(path).read_bytes(), kind, tol_linear=0.005, tol_angular=0.25, tol_relative=True)


def lazrs(path: str) -> list[bytes]:
    """The points' records, as LAS has them."""
    import laspy

    with laspy.open(path, read_evlrs=False) as file:
        return [points.array.tobytes() for points in file.chunk_iterator(POINTS_AT_ONCE)]


DECODERS = {decoder.__name__: decoder for decoder in (assimp, cascadio, lazrs)}


def _limit_memory(path: str) -> None:
    if sys.platform == "linux":
        import resource

        most = MEMORY + MEMORY_PER_BYTE * Path(path).stat().st_size
        if resource.getrlimit(resource.RLIMIT_DATA)[1] == resource.RLIM_INFINITY:
            resource.setrlimit(resource.RLIMIT_DATA, (most, most))


if __name__ == "__main__":
    decoder, source, target = sys.argv[1:]
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # each would count against the limit
    _limit_memory(source)
    try:
        Path(target).write_bytes(marshal.dumps(DECODERS[decoder](source)))
    except (RuntimeError, ValueError) as error:
        sys.exit(" ".join(str(error).rpartition("': ")[2].split()) or "the file has no meshes")
