"""Exact mathematics, with no reliability in it."""
