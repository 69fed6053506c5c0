"""Stands in for a Mac: translates kernels as wgpu does there, and runs their Metal source on the CPU."""
