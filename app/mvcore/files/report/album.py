"""The frames that a report shows, within a fixed size however long the clip is."""

import base64
import io
import math
import zlib
from typing import Any

import numpy as np
from PIL import Image

from mvcore.runs.field import Pair
from mvcore_model.config import Config
from mvcore_model.spec.results import Frame
from mvcore_model.tiling import frame_blocks

MOST_BYTES = 12_000_000
MOST_FRAMES = 128
ERROR_GAIN = 4

_LARGEST = (1280, 1280)


class Album:
    """Keeps every `stride`th frame, and the slowest. `timeline` has a few figures of them all."""

    def __init__(self, config: Config) -> None:
        self._config = config
        self._kept: list[dict[str, Any]] = []
        self._slowest: tuple[float, Pair] | None = None
        self.stride = 1
        self.timeline: dict[str, list[float]] = {"mean": [], "psnr": []}
        self.flow_scale = 1  # in pixels: few vectors of any frame are longer

    def add(self, pair: Pair) -> None:
        rows = pair.field.rows
        mean = int(rows["cycles"].sum()) / frame_blocks(pair.field.size)
        long = np.percentile(np.hypot(rows["mvx"], rows["mvy"]), 95)
        self.flow_scale = max(self.flow_scale, math.ceil(long))
        if self._slowest is None or mean > self._slowest[0]:
            self._slowest = mean, pair
        if len(self.timeline["mean"]) % self.stride == 0:
            self._kept.append(self._page(pair))
        self.timeline["mean"].append(round(mean, 1))
        self.timeline["psnr"].append(round(pair.field.psnr, 2))
        size = sum(len(page[part]) for page in self._kept for part in ("picture", "error", "rows"))
        if len(self._kept) > (1 if size > MOST_BYTES else MOST_FRAMES):
            self._kept, self.stride = self._kept[::2], 2 * self.stride

    def pages(self) -> list[dict[str, Any]]:
        slowest = [self._page(self._slowest[1])] if self._slowest else []
        by_number = {page["frame"]: page for page in self._kept + slowest}
        return [by_number[number] for number in sorted(by_number)]

    def _page(self, pair: Pair) -> dict[str, Any]:
        from mvcore_model.fast.prediction import predict

        rows = pair.field.rows
        error = pair.current.astype(np.int16) - predict(self._config, pair.reference, rows)
        columns = np.array([rows[name] for name in rows.dtype.names or ()], "<f4")
        return {
            "frame": pair.field.frame,
            "picture": _jpeg(pair.current),
            "error": _jpeg(np.minimum(ERROR_GAIN * np.abs(error), 255).astype(np.uint8)),
            "rows": base64.b64encode(zlib.compress(columns.tobytes())).decode(),
        }


def _jpeg(frame: Frame) -> str:
    image, data = Image.fromarray(frame), io.BytesIO()
    image.thumbnail(_LARGEST)
    image.save(data, "JPEG", quality=75)
    return base64.b64encode(data.getvalue()).decode()
