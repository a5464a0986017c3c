"""A block-matching motion-estimation core for FPGAs, with a bit- and clock-exact model.

The names in `__all__` are the public API. Each is imported on first use, so that the command line
starts quickly. Type checkers read the imports instead, where `as` marks a name as public.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mvcore import reference as reference
    from mvcore.api.hardware import cosimulate as cosimulate
    from mvcore.api.hardware import export as export
    from mvcore.api.hardware import synthesize as synthesize
    from mvcore.api.results import Comparison as Comparison
    from mvcore.api.results import Profile as Profile
    from mvcore.api.studies import bound as bound
    from mvcore.api.studies import compare as compare
    from mvcore.api.studies import encode as encode
    from mvcore.api.studies import load_config as load_config
    from mvcore.api.studies import presets as presets
    from mvcore.api.studies import profile as profile
    from mvcore.files.vectors.reading import load_vectors as load_vectors
    from mvcore.runs.field import Field as Field
    from mvcore.studies.coding import Coded as Coded
    from mvcore.studies.estimation import Estimator as Estimator
    from mvcore.studies.estimation import estimate as estimate
    from mvcore.video import open_clip as open_clip
    from mvcore_cosim.verdict import Result as Result
    from mvcore_model.config import Config as Config
    from mvcore_model.errors import InputError as InputError
    from mvcore_model.errors import ToolError as ToolError
    from mvcore_model.memory import Memory as Memory
    from mvcore_model.spec.controls import neutral_controls as neutral_controls
    from mvcore_model.spec.output import Statistics as Statistics
    from mvcore_model.spec.presets import Preset as Preset
    from mvcore_model.spec.presets import preset as preset
    from mvcore_model.spec.settings import Settings as Settings
    from mvcore_synth.report import Report as Report
else:
    _NAMES_IN = {
        "mvcore.api.hardware": ["cosimulate", "export", "synthesize"],
        "mvcore.api.results": ["Comparison", "Profile"],
        "mvcore.api.studies": ["bound", "compare", "encode", "load_config", "presets", "profile"],
        "mvcore.files.vectors.reading": ["load_vectors"],
        "mvcore.runs.field": ["Field"],
        "mvcore.studies.coding": ["Coded"],
        "mvcore.studies.estimation": ["Estimator", "estimate"],
        "mvcore.video": ["open_clip"],
        "mvcore_cosim.verdict": ["Result"],
        "mvcore_model.config": ["Config"],
        "mvcore_model.errors": ["InputError", "ToolError"],
        "mvcore_model.memory": ["Memory"],
        "mvcore_model.spec.controls": ["neutral_controls"],
        "mvcore_model.spec.output": ["Statistics"],
        "mvcore_model.spec.presets": ["Preset", "preset"],
        "mvcore_model.spec.settings": ["Settings"],
        "mvcore_synth.report": ["Report"],
    }
    __all__ = sorted(["reference", *(name for names in _NAMES_IN.values() for name in names)])

    def __getattr__(name: str) -> object:
        if name == "reference":
            return importlib.import_module("mvcore.reference")
        for module, names in _NAMES_IN.items():
            if name in names:
                return getattr(importlib.import_module(module), name)
        raise AttributeError(f"module 'mvcore' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
