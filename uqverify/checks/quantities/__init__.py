"""The kinds of result that can be judged, one module or package each."""
