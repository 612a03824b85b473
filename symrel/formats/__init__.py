"""Readers: one module or folder for each file format."""
