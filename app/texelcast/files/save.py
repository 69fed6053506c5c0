"""Writes models."""

from pathlib import Path

import numpy as np

from ..errors import each_warning_once, file_error, suggestion, warn
from ..scene.foreign import as_node
from ..scene.node import Node
from ..scene.placement import placed_now
from ..scene.splats.splats import Splats
from .reading import PathLike, about, as_path
from .writing import write_together

SUFFIXES = (".glb", ".obj", ".ply")


def save(path: PathLike, node: Node, *, upright: bool = False) -> None:
    """Writes whatever `render` takes as .glb, .obj or .ply, in the pose that it has now.

    GLB keeps the most. OBJ gets an MTL file and textures beside it, and PLY at most one texture. Cameras, lights and
    motion are not written. They give a warning, as does whatever else a format cannot hold. Old files are replaced only
    once all the new ones are whole. Only a PLY with nothing else in it keeps splats. Elsewhere they become points.

    Args:
        upright: turn a scene whose `up` is another axis so that y is up, as glTF requires, or for splats −y. By
            default its coordinates stay as they are.
    """
    write_together(model_files(as_path(path), as_node(node), upright))


def model_files(path: Path, root: Node, upright: bool = False) -> dict[Path, bytes]:
    from .models.writers import glb, losses, obj, parts, ply, splats

    writers = dict(zip(SUFFIXES, (glb.glb_files, obj.obj_files, ply.ply_files), strict=True))
    if (suffix := path.suffix.lower()) not in writers:
        raise file_error(path, f"the name must end in one of {', '.join(writers)}{suggestion(suffix, writers)}")
    with about(path), each_warning_once(), np.errstate(invalid="ignore"):
        placed = placed_now(root)
        are_splats = [isinstance(mesh, Splats) for mesh in placed.meshes]
        if suffix == ".ply" and are_splats and all(are_splats):
            losses.name_unwritten(path, root)
            return {path: splats.splat_ply(path, root, placed, upright)}
        if any(are_splats):
            warn(f"{path}: the splats become plain points; only a .ply with nothing else in it keeps them")
        listed = parts.parts_of(root, path, upright)
        files = writers[suffix](path, listed)
        losses.name_losses(path, root, listed, upright)
        return files
