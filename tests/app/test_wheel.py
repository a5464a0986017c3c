import zipfile

from app.wheels import ROOT, build_wheel


def test_the_wheel_holds_every_file_of_every_package(tmp_path):
    packages = [path.parent for path in ROOT.glob("[!.]*/mvcore*/__init__.py")]
    sources = {
        path.relative_to(package.parent).as_posix()
        for package in packages
        for path in package.rglob("*")
        if path.is_file() and "__pycache__" not in path.parts
    }
    assert {".py", ".cpp", ".html", ".typed"} <= {name[name.rfind(".") :] for name in sources}
    with zipfile.ZipFile(build_wheel(tmp_path)) as wheel:
        assert {name for name in wheel.namelist() if ".dist-info/" not in name} == sources
