"""Reads a model with Assimp, and writes plain values to a file. It is a script, which imports nothing of texelcast.

A damaged file can crash Assimp or make it ask for all memory, so it gets a process of its own.
"""

import marshal
import sys
from pathlib import Path
from typing import Any

MEMORY, MEMORY_PER_BYTE = 2 << 30, 500


def _read(path: str) -> dict[str, Any]:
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


if __name__ == "__main__":
    if sys.platform == "linux":
        import resource

        most = MEMORY + MEMORY_PER_BYTE * Path(sys.argv[1]).stat().st_size
        if resource.getrlimit(resource.RLIMIT_AS)[1] == resource.RLIM_INFINITY:
            resource.setrlimit(resource.RLIMIT_AS, (most, most))
    try:
        Path(sys.argv[2]).write_bytes(marshal.dumps(_read(sys.argv[1])))
    except (RuntimeError, ValueError) as error:
        sys.exit(str(error).rpartition("': ")[2] or "it has no meshes")
