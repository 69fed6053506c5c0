"""The bundled textures, drawn by make.py."""
