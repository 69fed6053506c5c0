"""The bundled scene files."""
