"""The driver for Metal, Direct3D 12 and Vulkan, through wgpu. It keeps to core WebGPU, and asks for no feature."""
