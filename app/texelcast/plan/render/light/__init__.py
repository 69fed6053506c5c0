"""Lights as shading takes them: their sum, the environment, shadow maps, and the studio."""
