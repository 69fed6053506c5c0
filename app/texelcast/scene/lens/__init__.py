"""Lenses: from a direction to a pixel, and back.

The modules that are named for a lens, and `optics`, are also the twins of shaders/lens. Each of the former has the
record that all the rest goes by, which `model` describes.

Directions are in OpenCV's axes: x to the right, y down and z forward. Each lens maps them onto a plane, which the focal
length and the principal point then take to pixels.
"""
