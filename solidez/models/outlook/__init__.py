"""The outlook for arrears, and their sensitivity to each shock, beside the paper's map."""
