"""Plain data: what there is to draw. No OpenGL and no files."""
