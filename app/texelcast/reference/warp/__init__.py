"""The twins of the stages of a warp."""
