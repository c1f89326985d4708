"""What each `solidez` command does, one module for each."""
