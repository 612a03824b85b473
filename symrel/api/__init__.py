"""The Python face of symrel."""
