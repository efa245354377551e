"""The figures of an HTML page, with their captions, and with sliders where a setting is worth varying."""
