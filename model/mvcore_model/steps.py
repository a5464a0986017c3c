"""A public path to the widths of the lifting steps."""

from mvcore_model.spec.lifting import widths

__all__ = ["widths"]
