"""The public names for a search's file."""
