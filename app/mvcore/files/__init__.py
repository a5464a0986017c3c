"""The files that mvcore writes from its results, and reads back."""
