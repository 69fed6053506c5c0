"""The lights and the BRDF of `texelcast.render`, with gradients. Vectors are (k, 3), and numbers (k, 1)."""
