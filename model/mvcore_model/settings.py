"""A public path to `Settings`."""

from mvcore_model.spec.settings import Settings

__all__ = ["Settings"]
