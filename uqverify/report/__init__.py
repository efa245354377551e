"""Results for people and for programs.

A module in `results` describes one kind of result, as a `document.Document` and as JSON. A module in `render`
writes any document in one medium.
"""
