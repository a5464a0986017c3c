from mvcore_model.reference.searches import *  # noqa: F403
