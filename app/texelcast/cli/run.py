"""The run command."""

import os
import subprocess
import sys
from pathlib import Path

import click

STARTUP = Path(__file__).parents[1] / "compat" / "startup"


@click.command(
    context_settings={"allow_interspersed_args": False},
    epilog="""\b
Examples:
  texelcast run train.py --steps 100
  texelcast run --cuda mps -m project.demo""",
)
@click.option(
    "--cuda",
    type=click.Choice(["cpu", "mps", "cuda"]),
    help="The device for whatever asks PyTorch for CUDA.  [default: cpu where there is no CUDA]",
)
@click.option("-m", "--module", is_flag=True, help="PROGRAM is a module's name, as with python -m.")
@click.argument("program")
@click.argument("arguments", nargs=-1, type=click.UNPROCESSED)
def run(cuda: str | None, module: bool, program: str, arguments: tuple[str, ...]) -> None:
    """Run a Python program that was written for nvdiffrast or pyrender, with texelcast in their place.

    That also holds for the processes that it starts.
    """
    if not (module or Path(program).exists()):
        raise click.UsageError(f"there is no script {program}; for a module, give -m")
    paths = [str(STARTUP), *filter(None, [os.environ.get("PYTHONPATH")])]
    variables = os.environ | {"PYTHONPATH": os.pathsep.join(paths), "TEXELCAST_CUDA": cuda or "auto"}
    words = [sys.executable, *["-m"] * module, program, *arguments]
    if sys.platform == "win32":  # where exec returns to the shell at once
        sys.exit(subprocess.call(words, env=variables))
    os.execve(sys.executable, words, variables)
