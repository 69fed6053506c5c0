"""Render meshes and warp images by per-pixel inverse mapping in compute shaders."""

from . import interrupts as interrupts

# isort: split
from .bake import Baked, bake, render_uv, transfer, unwrap, visible
from .batch.run import BatchResult, batch
from .errors import TexelcastError, TexelcastWarning
from .files.cameras.reader import read_cameras
from .files.cameras.writer import write_cameras
from .files.images.reader import read_image
from .files.images.video import write_video
from .files.images.writer import write_image
from .files.load import load
from .files.save import save
from .moved import serve_old_names
from .panorama import align, stitch
from .render.frame import Frame
from .render.renderer import Renderer, render, render_views
from .render.renderer import preview as _preview
from .scene import shapes, transform
from .scene.camera import Camera
from .scene.label import Label
from .scene.light import AmbientLight, DirectionalLight, EnvironmentLight, PointLight, SpotLight
from .scene.material import Material
from .scene.mesh import Mesh
from .scene.node import Node
from .scene.scene import Scene
from .scene.splats.splats import Splats
from .scene.texture import Texture
from .scene.transform import MatrixStack
from .scene.views import turntable
from .values.showing import hide_annotations
from .values.showing import show_in_notebooks as _show_in_notebooks
from .version import __version__
from .viewer import Viewer, show
from .warp.functions import rectify, remap, reproject, warp, warp_perspective
from .warp.map import WarpMap

__all__ = [
    "AmbientLight",
    "Baked",
    "BatchResult",
    "Camera",
    "DirectionalLight",
    "EnvironmentLight",
    "Frame",
    "Label",
    "Material",
    "MatrixStack",
    "Mesh",
    "Node",
    "PointLight",
    "Renderer",
    "Scene",
    "Splats",
    "SpotLight",
    "TexelcastError",
    "TexelcastWarning",
    "Texture",
    "Viewer",
    "WarpMap",
    "__version__",
    "align",
    "bake",
    "batch",
    "load",
    "read_cameras",
    "read_image",
    "rectify",
    "remap",
    "render",
    "render_uv",
    "render_views",
    "reproject",
    "save",
    "shapes",
    "show",
    "stitch",
    "transfer",
    "transform",
    "turntable",
    "unwrap",
    "visible",
    "warp",
    "warp_perspective",
    "write_cameras",
    "write_image",
    "write_video",
]


serve_old_names()
_show_in_notebooks(_preview)
hide_annotations(globals()[name] for name in __all__)
