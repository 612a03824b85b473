"""Reports: one description of the content, and a writer for each output."""
