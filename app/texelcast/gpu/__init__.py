"""The OpenGL backend: a device, the shaders and their resources, and a module for each stage."""
