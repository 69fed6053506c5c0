"""Render meshes and warp images by per-pixel inverse mapping in compute shaders."""

from .batch import BatchResult, batch
from .errors import TexelcastError, TexelcastWarning
from .files.image_reader import read_image
from .files.image_writer import write_image
from .files.load import load
from .files.video import write_video
from .frame import Frame
from .render import Renderer, render, render_views
from .scene import shapes, transform
from .scene.camera import Camera
from .scene.light import AmbientLight, DirectionalLight
from .scene.material import Material
from .scene.mesh import Mesh
from .scene.node import Node
from .scene.scene import Scene
from .scene.transform import MatrixStack
from .scene.views import turntable
from .version import __version__
from .viewer import show
from .warp import rectify, warp, warp_perspective
from .warp_map import WarpMap

__all__ = [
    "AmbientLight",
    "BatchResult",
    "Camera",
    "DirectionalLight",
    "Frame",
    "Material",
    "MatrixStack",
    "Mesh",
    "Node",
    "Renderer",
    "Scene",
    "TexelcastError",
    "TexelcastWarning",
    "WarpMap",
    "__version__",
    "batch",
    "load",
    "read_image",
    "rectify",
    "render",
    "render_views",
    "shapes",
    "show",
    "transform",
    "turntable",
    "warp",
    "warp_perspective",
    "write_image",
    "write_video",
]
