from mvcore_model.reference.mode_select import *  # noqa: F403
