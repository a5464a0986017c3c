from mvcore_model.reference.blocks import *  # noqa: F403
