"""One module for each analysis: its sentences, flags, charts and columns."""
