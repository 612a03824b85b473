"""Claims, verdicts, witnesses and diagnoses."""
