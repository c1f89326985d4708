"""Financial soundness indicators, their place in history, and the banks that need attention."""
