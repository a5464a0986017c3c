"""Installs conda-forge's packages."""

import asyncio
import tempfile
from pathlib import Path

from mvcore_model.errors import ToolError


def install(title: str, wanted: str, prefix: Path) -> None:
    """Put a package, with all that it needs, into `prefix`."""
    import rattler

    async def fetch(downloads: Path) -> None:
        records = await rattler.solve(
            ["conda-forge"],
            [wanted],
            gateway=rattler.Gateway(cache_dir=downloads / "index"),
            virtual_packages=rattler.VirtualPackage.detect(),
        )
        # Verilator's scripts run on any Python, and one in the prefix would shadow the user's.
        records = [record for record in records if record.name.normalized != "python"]
        await rattler.install(records, prefix, cache_dir=downloads, show_progress=False)

    with tempfile.TemporaryDirectory(dir=prefix) as downloads:
        try:
            asyncio.run(fetch(Path(downloads)))
        except Exception as error:  # rattler's errors share no narrower base
            cause = " ".join(str(error).split())
            raise ToolError(f"cannot install {title} from conda-forge: {cause}") from error
