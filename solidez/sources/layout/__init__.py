"""What files look like, whatever they hold: containers, encodings, headings, numbers and dates."""
