"""A public path to `Config`."""

from mvcore_model.spec.config import Config

__all__ = ["Config"]
