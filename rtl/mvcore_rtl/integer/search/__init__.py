"""The searches. All have the ports of `Search`."""

from mvcore_model.config import Config
from mvcore_rtl.integer.search.base import Search
from mvcore_rtl.integer.search.engine import TableEngine
from mvcore_rtl.integer.search.full import Full
from mvcore_rtl.integer.search.mode_select import ModeSelect


def search_for(config: Config) -> Search:
    return {"adaptive": ModeSelect, "full": Full, "table": TableEngine}[config.plan.engine](config)
