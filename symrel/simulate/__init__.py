"""A seeded simulator that follows the descriptions of models. It shares no code with the exact solvers."""
