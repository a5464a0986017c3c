from mvcore_model.reference.window import *  # noqa: F403
