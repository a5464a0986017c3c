from mvcore_model.reference.elimination import *  # noqa: F403
