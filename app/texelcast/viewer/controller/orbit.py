"""How far the user has turned, moved and scaled the scene, and the camera that shows it so."""

import math

import numpy as np

from ...scene import transform
from ...scene.camera import Camera
from ...scene.framing import Framing
from ...scene.lens.changes import reprojected, resized
from ...scene.lens.model import model_of
from ...scene.lens.projecting import is_nonlinear, optics_of
from ...values.arguments import Degrees
from ...values.arrays import Array, Size, unit
from ...values.choices import Lens, Projection


class Orbit:
    """Everything is folded into the view matrix, so the user's scene is never changed.

    Attributes:
        yaw, pitch: degrees round the world's up, and over it.
        rotation: degrees about the screen's x, y and z, as Rx·Ry·Rz.
        pan: in heights of the image.
        zoom: the camera's distance, as a share of what it was.
    """

    def __init__(self, start: Camera, size: Size, framing: Framing) -> None:
        self.start = start
        self._size = size
        self._up = framing.upright[1]
        parallel = start.projection == "parallel"
        self.pivot = transform.apply(start.view, framing.center) if parallel else framing.pivot(start.view)
        self._first_pivot = self.pivot
        self.is_flat = parallel and bool(np.abs(start.view[:2, 2]).max() < 1e-9)
        if self.is_flat:
            self.pivot[:2] = 0
        own = start.size or size
        self._height = own[1] / optics_of(start, own).focal[1] * (1 if parallel else self.pivot[2])  # seen at the pivot
        self._distance = max(2 * self._height, 2 * framing.radius) if parallel else self.pivot[2]
        self.reset()

    def pixels_per_unit(self, height: int) -> float:
        """At the pivot, in an image of that height."""
        return height * self.scale / (self._height * self.zoom)

    def reset(self) -> None:
        self.pivot = self._first_pivot
        self.yaw = self.pitch = 0.0
        self.rotation = np.zeros(3)
        self.pan = np.zeros(2)
        self.zoom = self.scale = 1.0

    def follow(self, other: "Orbit") -> None:
        for name in ("yaw", "pitch", "rotation", "pan", "zoom", "scale"):
            setattr(self, name, getattr(other, name))

    def centre_on(self, point: Array, depth: float) -> None:
        """Brings a point of the world to the middle, at the depth that it has now, and turns about it from then on."""
        self.pivot = transform.apply(self.start.view, point)
        self.zoom = depth / self._distance if depth > 0 else self.zoom
        self.pan = -self.pivot[:2] * self.zoom / self._height

    def turn(self, across: float, down: float) -> None:
        """Follows a drag, in heights of the image."""
        self.yaw -= 180 * across
        self.pitch -= 180 * down

    def shift(self, across: float, down: float) -> None:
        self.pan += np.array([across, -down]) * self.zoom

    def approach(self, steps: float) -> None:
        self.zoom = min(max(self.zoom * 0.88**steps, 1e-4), 1e4)

    def grow(self, doublings: float) -> None:
        self.scale = min(max(self.scale * 2**doublings, 1e-4), 1e4)

    def camera(self, size: Size, projection: Projection, lens: Lens = "pinhole") -> Camera:
        """A parallel camera has no lens."""
        start = self.start
        if is_nonlinear(start) and (projection == "parallel" or lens != start.lens):
            start = start.replace(lens="pinhole", distortion=None, fov=start.fov and min(start.fov, 120))
        up = unit(start.view[:3, :3] @ self._up)
        turn = transform.rotation(self.rotation) @ transform.rotation((self.pitch, 0, 0))
        turn = turn @ transform.from_rotation_vector(up * math.radians(self.yaw)) @ transform.scale(self.scale)
        place = np.array([*(self.pivot[:2] * self.zoom + self.pan * self._height), self._distance * self.zoom])
        if projection == start.projection == "parallel":
            place[2] = self.pivot[2]
        view = transform.translation(place) @ turn @ transform.translation(-self.pivot) @ start.view
        camera = reprojected(reprojected(start, "perspective", self._distance), projection, self._distance * self.zoom)
        # The user goes where they like, so a file's clipping planes would only get in the way.
        unclipped = camera.replace(view=view, near=-1e30 if projection == "parallel" else None, far=None)
        if projection == "perspective" and lens != unclipped.lens:
            unclipped = unclipped.replace(lens=lens, fov=Degrees(model_of(lens).usual_fov), center=None, skew=0)
        return resized(unclipped, self._size, size)
