"""Tables and answers as text, Markdown, LaTeX, JSON and HTML."""
