"""What both backends take: draws, passes and warp jobs, and what is derived from a mesh for drawing."""
