"""The bundled problems, as data."""
