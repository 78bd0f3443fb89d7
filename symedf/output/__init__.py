"""Tables and results as text, Markdown, LaTeX and JSON."""
