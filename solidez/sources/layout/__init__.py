"""What all formats share: archives, encodings, sheets, headings, numbers and dates."""
