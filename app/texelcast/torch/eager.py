"""Keeps PyTorch's program transforms out of calls that go through numpy and the shaders."""

import functools
import sys
from collections.abc import Callable
from typing import ParamSpec, TypeVar

import torch

from ..errors import TexelcastError

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def eager(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """`torch.compile` works round it, and `torch.func` is told why it cannot go through."""

    def checked(*arguments: Arguments.args, **options: Arguments.kwargs) -> Result:
        if torch._C._are_functorch_transforms_active():  # noqa: SLF001 (there is no public way to ask)
            raise TexelcastError(
                f"{function.__qualname__} cannot run inside torch.func's grad, vmap or jacrev, since the shaders need "
                "the tensors' values. Use backward() or torch.autograd.grad, and give a batch in place of vmap"
            )
        return function(*arguments, **options)

    @functools.wraps(function)
    def call(*arguments: Arguments.args, **options: Arguments.kwargs) -> Result:
        # Disabling the compiler imports it, which takes seconds. Until that is done, nothing can be compiling.
        run = torch.compiler.disable(checked) if "torch._dynamo" in sys.modules else checked
        return run(*arguments, **options)

    return call
