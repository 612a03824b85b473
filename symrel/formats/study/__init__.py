"""Study files, and the same content given as Python data."""
