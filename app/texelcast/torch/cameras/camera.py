"""A camera of tensors, or a batch of them."""

import math
from typing import Any

import torch
from torch import Tensor

from ...errors import ArgumentError
from ...scene.camera import Camera as FixedCamera
from ...scene.lens.conventions import FLIP_Y, completed_matrix
from ...scene.lens.model import model_of
from ...scene.lens.projecting import is_nonlinear, optics_of
from ...values.arguments import image_size
from ...values.arrays import Size
from ...values.choices import Lens, choose
from ..eager import eager
from ..tensors import as_numpy, fits, parameter, unit
from .viewpoint import Numbers, Viewpoint

_MATRICES = (3, 3), (3, 4), (4, 4)


class Camera:
    """OpenCV's camera, which projects a world point X to K·(R·X + t). Gradients reach all of its tensors.

    Each argument is for one camera, or has a first axis for n of them. It keeps the very tensors that it is given, so
    it follows an optimiser's steps. Numbers and lists will do too, and a list may hold tensors.

    Args:
        K: (3, 3), with pixel centres at whole numbers. Its last row gets no gradient. A panorama takes None.
        R: a (3, 3) rotation, a Rodrigues vector (3,) or (3, 1), or a (3, 4) or (4, 4) matrix from world to camera.
        t: (3,) or (3, 1). It is left out if R has the translation in it.
        distortion: OpenCV's coefficients: 4, 5, 8 or 12 for a pinhole, and 4 for a fisheye.
        lens: "pinhole", "fisheye", "cylindrical" or "equirectangular".
        size: (width, height) of the image that K is for.
    """

    @eager
    def __init__(
        self,
        K: Any,
        R: Any = None,
        t: Any = None,
        distortion: Any = None,
        lens: Lens = "pinhole",
        size: Size | None = None,
    ) -> None:
        self.K = K
        self.R = R
        self.t = t
        self.distortion = distortion
        self.lens = choose("lens", lens, Lens)
        self.size = None if size is None else image_size(size)
        viewpoints_of(self)  # so that a mistake is named where it is made

    def __len__(self) -> int:
        return len(viewpoints_of(self))

    @eager
    def detached(self) -> list[FixedCamera]:
        """Each as a `texelcast.Camera` with its present values, for `texelcast.render` or `write_cameras`."""
        return [each.fixed for each in viewpoints_of(self)]

    @eager
    def project(self, points: Any, size: Size | None = None) -> Tensor:
        """World points (..., 3) as (..., 3) of pixel x, pixel y and depth, as `texelcast.Camera.project` gives them.

        So pixel centres are at +0.5, and a point that the lens does not see has NaN for x and y, and no gradient there.
        A batch of cameras takes (v, 3) or (n, v, 3), and gives (n, v, 3).
        """
        viewpoints = viewpoints_of(self)
        if not _batches_of(self)[1]:
            return _projected(viewpoints[0], _points(points), size)
        points = parameter("points", points, ("v", 3), (1, "v", 3), (len(viewpoints), "v", 3))
        each = zip(viewpoints, points.expand(len(viewpoints), -1, 3), strict=True)
        return torch.stack([_projected(viewpoint, own, size) for viewpoint, own in each])


def _points(points: Any) -> Tensor:
    return parameter("points", points, (3,), ("v", 3), ("n", "v", 3), ("n", "h", "w", 3))


def _projected(viewpoint: Viewpoint, points: Tensor, size: Size | None) -> Tensor:
    camera = viewpoint.fixed
    if size is None and not model_of(camera.lens).is_panoramic:
        size = camera.size or (1, 1)  # K is then in pixels as it stands
    extrinsics = viewpoint.extrinsics(points)
    in_view = (points[..., None, :] * extrinsics[:, :3]).sum(-1) + extrinsics[:, 3]
    directions, depth = unit(in_view), in_view[..., 2:]
    lowest = math.cos(optics_of(camera, size).limit) - 1e-12 if is_nonlinear(camera) else 0
    is_seen = directions[..., 2:] > lowest
    pixels = viewpoint.calibration(size, points).pixels_of(
        torch.where(is_seen, directions, points.new_tensor([0, 0, 1]))
    )
    return torch.cat([torch.where(is_seen, pixels, torch.nan), depth], dim=-1)


def viewpoints_of(camera: Camera) -> list[Viewpoint]:
    batches, lengths = _batches_of(camera)
    count = max(lengths.values(), default=1)
    for name, length in lengths.items():
        if length not in (1, count) or not length:
            raise ArgumentError(f"{name} is for {length} cameras, where another argument is for {count}")
    has_one_lens = all(lengths.get(name, 1) == 1 for name in ("K", "distortion"))
    found = []
    for number in range(count):
        own = Numbers(*(None if each is None else each[number % len(each)] for each in batches))
        found.append(Viewpoint(_fixed(own, camera), own, (id(camera), 0 if has_one_lens else number)))
    return found


def _batches_of(camera: Camera) -> tuple[Numbers, dict[str, int]]:
    """Its tensors, each with a first axis; and the length of that for those that came with one."""
    lengths = {}

    def batch(name: str, value: Any, *shapes: tuple[int | str, ...]) -> Any:
        if value is None:
            return None
        tensor = parameter(name, value, *shapes, *(("n", *shape) for shape in shapes))
        if any(fits(tensor, shape) for shape in shapes):
            return tensor[None]
        lengths[name] = len(tensor)
        return tensor

    K = batch("K", camera.K, (3, 3))
    R = batch("R", torch.eye(3) if camera.R is None else camera.R, *_MATRICES, (3,), (3, 1))
    t = batch("t", camera.t, (3,), (3, 1))
    k = batch("distortion", camera.distortion, ("k",), (1, "k"), ("k", 1))
    if R.shape == (1, 3, 3) and 3 in lengths.values() and abs(torch.linalg.det(R.detach().cpu()) - 1) > 0.1:
        raise ArgumentError("R of shape (3, 3) is one rotation; give three Rodrigues vectors as (3, 3, 1)")
    return Numbers(K, _extrinsics(R, t), None if k is None else k.flatten(1)), lengths


def _extrinsics(R: Tensor, t: Tensor | None) -> Tensor:
    """(n, 3, 4)."""
    if R.shape[-1] == 4:
        if t is not None:
            raise ArgumentError("R is a whole extrinsic matrix, which has the translation in it; leave t out")
        return R[:, :3]
    if R[0].numel() == 3:
        R = _rotations(R.reshape(-1, 1, 3))
    t = R.new_zeros(1, 3) if t is None else t
    if len({len(R), len(t)} - {1}) > 1:
        raise ArgumentError(f"R is for {len(R)} cameras, and t for {len(t)}")
    count = max(len(R), len(t))
    device = t.device if R.is_cpu else R.device
    R, t = (each.float().to(device) if each.device != device else each for each in (R, t))
    return torch.cat([R.expand(count, 3, 3), t.reshape(-1, 3, 1).expand(count, 3, 1)], dim=2)


def _rotations(vectors: Tensor) -> Tensor:
    """Rodrigues' formula, for (n, 1, 3)."""
    identity = torch.eye(3).to(vectors)
    squared = vectors.square().sum(2, keepdim=True)
    angle = (squared + 1e-20).sqrt()
    once, twice = torch.linalg.cross(identity[None], vectors), vectors.mT * vectors - squared * identity
    return identity + (angle / math.pi).sinc() * once + (angle / math.tau).sinc() ** 2 / 2 * twice


def _fixed(numbers: Numbers, camera: Camera) -> FixedCamera:
    arrays: list[Any] = [None if each is None else as_numpy(each).astype(float) for each in numbers]
    K, extrinsics, k = arrays
    if K is None:
        if not model_of(camera.lens).is_panoramic:
            raise ArgumentError(f"the {camera.lens} lens needs K")
        view = FLIP_Y @ completed_matrix("R", extrinsics)
        return FixedCamera(view=view, lens=camera.lens, distortion=k, size=camera.size)
    if abs(K[2] - (0, 0, 1)).max() > 1e-3 or not (K.diagonal() > 0).all():
        raise ArgumentError("K must be [[fx, skew, cx], [0, fy, cy], [0, 0, 1]], with fx and fy above 0")
    K[2] = 0, 0, 1
    return FixedCamera.from_opencv(K, extrinsics, distortion=k, lens=camera.lens, size=camera.size)
