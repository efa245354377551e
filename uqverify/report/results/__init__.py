"""One module for each kind of result: `*_document` describes it for people, and `*_fields` gives its JSON."""
