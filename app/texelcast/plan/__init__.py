"""What both backends take: each job as plain data, made without drawing, and what is derived from a mesh for it."""
