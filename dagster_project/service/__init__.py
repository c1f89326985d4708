"""What `solidez ui` keeps running."""
