"""A program that asks for CUDA in each of the usual ways. Only `texelcast run` can run it without a card."""

import importlib.metadata
import importlib.util
import io
import threading
import warnings

assert importlib.util.find_spec("torch")

import nvdiffrast.torch.ops  # noqa: E402
import torch  # noqa: E402


class Doubled(torch.autograd.Function):
    @staticmethod
    def forward(ctx, values):
        return 2 * values

    @staticmethod
    def backward(ctx, gradient):
        return gradient * torch.full((), 2, device="cuda")


def scripted(values: torch.Tensor):
    return values + torch.ones(3)


dr, card = nvdiffrast.torch, torch.device("cuda", 0)
assert importlib.metadata.version("nvdiffrast") == nvdiffrast.__version__ and dr.ops.texture is dr.texture
torch.cuda.set_device(card)
start, end = (torch.cuda.Event(enable_timing=True) for _ in range(2))
start.record()
with torch.cuda.device(0), torch.cuda.stream(torch.cuda.Stream()):
    points = torch.tensor([[[-1.0, -1, 0, 1], [1, -1, 0, 1], [0, 1, 0, 1]]], device="cuda:0", requires_grad=True)
    faces = torch.arange(3, device=0)[None].cuda(non_blocking=True)
    rast, _ = dr.rasterize(dr.RasterizeCudaContext(card), Doubled.apply(points / 2), faces, (8, 8))
rast.sum().backward()
torch.cuda.synchronize()
end.record()
assert start.elapsed_time(end) > 0 and points.grad.any()

layer = torch.nn.Linear(3, 3, device=card).cuda().to(card).to(device="cuda")
generator = torch.Generator(device="cuda").manual_seed(1)
made = [
    torch.randn(3, generator=generator, device=card),
    torch.cuda.FloatTensor(3).fill_(1),
    torch.ones(3).type("torch.cuda.FloatTensor").type(torch.cuda.FloatTensor),
    torch.ones(3, pin_memory=True).pin_memory().to(0, torch.float32),
    points.new_zeros(3, device="cuda"),
]
thread = threading.Thread(target=lambda: made.append(torch.zeros(3).to("cuda")))
thread.start()
thread.join()
with torch.device("cuda"):
    made.append(torch.ones(3))
with torch.device("meta"):
    assert torch.ones(3).is_meta
with warnings.catch_warnings(action="ignore"):
    made.append(torch.jit.script(scripted)(made[0]))
torch.save(made[0], file := io.BytesIO())
made.append(torch.load(io.BytesIO(file.getvalue()), map_location="cuda:0"))
layer(torch.stack(made)).sum().backward()
torch.optim.Adam(layer.parameters()).step()
assert torch.compile(scripted, backend="aot_eager")(made[0]).shape == (3,)
print(len(made), int((rast[..., 3] > 0).sum()), isinstance(generator, torch.Generator))
