"""Finds Icarus Verilog for the tests. Run as a program, it installs conda-forge's if need be."""

import asyncio
import os
import shutil

import pytest

from mvcore_model.host import cache

PREFIX = cache.cache_dir() / "icarus"


def with_icarus(environment):
    """`environment` with `iverilog` on its PATH. Where there is none, the test is skipped."""
    if shutil.which("iverilog"):
        return dict(environment)
    if not cache.intact(PREFIX, quick=True):
        pytest.skip("needs Icarus Verilog, which `make test` installs")
    return {**environment, "PATH": f"{environment['PATH']}{os.pathsep}{PREFIX / 'bin'}"}


async def install(prefix):
    import rattler

    print(f"installing conda-forge's Icarus Verilog in {prefix}")
    downloads = prefix / "downloads"
    records = await rattler.solve(
        ["conda-forge"],
        ["iverilog>=11,<14"],
        gateway=rattler.Gateway(cache_dir=downloads / "index"),
        virtual_packages=rattler.VirtualPackage.detect(),
    )
    await rattler.install(records, prefix, cache_dir=downloads, show_progress=False)
    shutil.rmtree(downloads)


if __name__ == "__main__" and not shutil.which("iverilog"):
    cache.once(PREFIX, lambda prefix: asyncio.run(install(prefix)))
