from mvcore_model.reference.shares import *  # noqa: F403
