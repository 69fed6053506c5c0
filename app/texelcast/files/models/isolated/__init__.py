"""Runs a native decoder in a process of its own, where a damaged file can crash it or ask for all memory harmlessly.

That also keeps the decoder's threads out of the caller's process, which may be forked later.
"""

import marshal
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, Literal

from ....errors import ArgumentError
from ...reading import PathLike, decode

SECONDS = 30
BYTES_PER_SECOND = {"assimp": 200_000, "cascadio": 20_000, "lazrs": 200_000}  # at the very least

Decoder = Literal["assimp", "cascadio", "lazrs"]


def decoded_by(decoder: Decoder, data: bytes, suffix: str) -> Any:
    """What the function of that name in child.py returns. It gets a copy in an empty folder, and can follow no name."""
    with tempfile.TemporaryDirectory() as folder:
        model = Path(folder, f"model{suffix}")
        result = Path(folder, "result")
        model.write_bytes(data)
        command: list[PathLike] = [sys.executable, "-P", Path(__file__).with_name("child.py"), decoder, model, result]
        seconds = SECONDS + len(data) / BYTES_PER_SECOND[decoder]
        try:
            done = subprocess.run(command, capture_output=True, timeout=seconds)
        except subprocess.TimeoutExpired:
            raise ArgumentError(f"the file is damaged: {decoder.capitalize()} never came to its end") from None
        if done.returncode:
            said = decode(done.stderr).strip().rpartition("\n")[2]
            cause = said if done.returncode == 1 else f"{decoder.capitalize()} crashed"
            raise ArgumentError(f"the file is damaged or unsupported ({cause:.200})")
        return marshal.loads(result.read_bytes())
