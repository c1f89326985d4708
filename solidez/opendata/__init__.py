"""Downloads of the publishers' data into the inbox."""
