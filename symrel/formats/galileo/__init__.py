"""Dynamic fault trees in the Galileo format, with the semantics of Storm."""
