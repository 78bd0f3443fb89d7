"""Tables and answers as text, Markdown, LaTeX and JSON."""
