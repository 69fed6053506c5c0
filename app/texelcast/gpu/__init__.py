"""The OpenGL backend: a device, its memory, and the shaders' sources."""
