from mvcore_model.reference.cells import *  # noqa: F403
