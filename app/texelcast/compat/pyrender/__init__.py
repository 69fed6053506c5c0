"""pyrender's interface, drawn by texelcast."""

from typing import Any

from ..aliases import VERSIONS
from . import trackball as trackball
from .camera import Camera, IntrinsicsCamera, OrthographicCamera, PerspectiveCamera
from .constants import GLTF, RenderFlags, TextAlign
from .light import DirectionalLight, Light, PointLight, SpotLight
from .material import Material, MetallicRoughnessMaterial
from .mesh import Mesh
from .node import Node
from .offscreen import OffscreenRenderer
from .primitive import Primitive
from .sampler import Sampler
from .scene import Scene
from .texture import Texture
from .viewer import Viewer

__version__ = VERSIONS["pyrender"]

__all__ = [
    "GLTF",
    "Camera",
    "DirectionalLight",
    "IntrinsicsCamera",
    "Light",
    "Material",
    "Mesh",
    "MetallicRoughnessMaterial",
    "Node",
    "OffscreenRenderer",
    "OrthographicCamera",
    "PerspectiveCamera",
    "PointLight",
    "Primitive",
    "RenderFlags",
    "Renderer",
    "Sampler",
    "Scene",
    "SpotLight",
    "TextAlign",
    "Texture",
    "Viewer",
]


class Renderer:
    def __init__(self, *arguments: Any, **options: Any) -> None:
        raise NotImplementedError("pyrender.Renderer draws into the caller's OpenGL context; use OffscreenRenderer")
