"""LaTeX, Markdown, JSON, terminal text, figures and code. Nothing here computes."""
