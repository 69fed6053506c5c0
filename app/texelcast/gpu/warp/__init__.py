"""The stages of an image warp."""
