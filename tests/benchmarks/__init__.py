"""Runs texelcast and its peers in turn on the same work. See docs/performance.md."""

import os

os.environ.setdefault("PYOPENGL_PLATFORM", "egl")  # pyrender reads this when it is imported
