"""What the `solidez` command prints."""
