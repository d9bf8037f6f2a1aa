"""Files to a checked model and its values."""
