"""The registers that hold a core's `Settings`."""

from dataclasses import fields, replace

from mvcore_model.config import Config
from mvcore_model.spec.settings import Settings, widths
from mvcore_model.spec.video import PAGE, RESULT_BYTES, FrameRing
from mvcore_rtl.axi.words import WORD_BITS, Setting

# The register of each field of `Settings`.
SETTING_OFFSETS = {
    "width": 0x40,
    "height": 0x44,
    "current_address": 0x48,
    "current_stride": 0x4C,
    "reference_address": 0x50,
    "reference_stride": 0x54,
    "band_stride": 0x58,
    "l1": 0x5C,
    "l2": 0x60,
    "l3": 0x64,
    "l4": 0x68,
    "delta": 0x6C,
    "first_threshold": 0x70,
    "lambda_": 0x74,
    "budget": 0x78,
    "split_cost": 0x7C,
    "range_adapts": 0x80,
    "spread_threshold": 0x84,
    "intra_bias": 0x88,
    "moving_threshold": 0x8C,
    "result_address": 0xC0,
    "qp": 0xD0,
    "video_width": 0xE8,
    "video_height": 0xEC,
    "ring_address": 0xF0,
}
# Those of the bits from 32 up.
HIGH_OFFSETS = {"result_address": 0xC4, "current_address": 0xC8, "reference_address": 0xCC}
HIGH_OFFSETS |= {"ring_address": 0xF4}


def all_settings(config: Config) -> list[Setting]:
    """Every setting, built or not. An offset is the same in every core."""
    largest = dict(zip(("width", "height"), config.max_size, strict=True))
    stored = [setting for setting in fields(Settings) if setting.name != "new_sequence"]
    registers = []
    for setting in stored:
        about = setting.metadata
        is_size, is_address = setting.name in largest, setting.name.endswith(("address", "stride"))
        step = max(config.bus_width // 8, RESULT_BYTES * (setting.name == "result_address"))
        registers.append(
            Setting(
                setting.name.rstrip("_"),
                SETTING_OFFSETS[setting.name],
                "read, write",
                about["doc"],
                port=setting.name,
                needs=about["needs"],
                lowest=1 if is_size else about["lowest"],
                highest=min(largest.get(setting.name, about["highest"]), 2**WORD_BITS - 1),
                step=step if is_address else 1,
                error="bad_size" if is_size else "bad_address" if is_address else "bad_setting",
            )
        )
    registers = [_of_video(config, one) if one.needs == "video_in" else one for one in registers]
    registers += [_high(config, setting) for setting in registers if setting.port in HIGH_OFFSETS]
    return sorted(registers, key=lambda setting: setting.offset)


def _of_video(config: Config, setting: Setting) -> Setting:
    width, height = config.max_size
    highest = {"video_width": width, "video_height": height}.get(setting.port)
    step = 1 if highest else PAGE
    return replace(
        setting, error="bad_video", step=step, highest=highest or FrameRing(config).highest
    )


def _high(config: Config, address: Setting) -> Setting:
    return replace(
        address,
        name=f"{address.name}_high",
        offset=HIGH_OFFSETS[address.port],
        doc=f"the bits of {address.name} from {WORD_BITS} up",
        needs=", ".join(filter(None, (address.needs, f"address_width above {WORD_BITS}"))),
        highest=2 ** (config.address_width - WORD_BITS) - 1,
        step=1,
        low=WORD_BITS,
    )


def built_settings(config: Config) -> list[Setting]:
    return [each for each in all_settings(config) if widths(config).get(each.port, 0) > each.low]
