"""Rendering with gradients, for PyTorch.

Which triangle a pixel shows has no gradient, and the compute shaders find it. All that follows is smooth, and is
written in torch operations, so it serves tensors on any device.
"""

from ..errors import import_extra

import_extra("torch", "torch", "Rendering with gradients")

from .cameras.camera import Camera
from .image import Image
from .lighting.lights import AmbientLight, DirectionalLight, PointLight, SpotLight
from .render import render

__all__ = ["AmbientLight", "Camera", "DirectionalLight", "Image", "PointLight", "SpotLight", "render"]
