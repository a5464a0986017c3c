from mvcore_model.reference.neighbours import *  # noqa: F403
