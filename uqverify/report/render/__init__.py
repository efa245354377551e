"""A document as terminal text, HTML, Markdown, LaTeX or a notebook's formula. No renderer knows any result."""
