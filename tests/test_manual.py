"""The manual's links resolve, and its tables of figures are the benchmarks' own."""

import re
import shutil
from types import SimpleNamespace

import pytest

from benchmarks import manual, route
from mvcore_model.spec.presets import PRESETS


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.DOTALL)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", manual.pages(), ids=lambda page: page.name)
def test_every_link_resolves(page):
    for path, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", prose(page)):
        target = page.parent / (path or page.name)
        assert target.exists(), path
        assert not anchor or anchors(target).count(anchor) == 1, f"{path}#{anchor}"


def test_the_readme_links_every_page():
    readme, *pages = manual.pages()
    assert [page.name for page in pages if f"(docs/{page.name})" not in prose(readme)] == []


def test_each_section_of_the_benchmarks_has_one_table():
    assert sorted(table["name"] for _, table in manual.marked()) == sorted(manual.sections())


def test_the_tables_of_routed_results_are_current():
    for _, table in manual.marked():
        if table["name"].startswith("routed."):
            rendered = manual.sections()[table["name"]]().markdown()
            assert table["table"] == rendered, "run `python -m benchmarks routed`"


def test_routing_one_seed_changes_its_row_and_the_headline(tmp_path, monkeypatch):
    manual.sections()
    before = {page.name: prose(page).splitlines() for page in manual.pages()}
    copies = [tmp_path / page.name for page in manual.pages()]
    for source in (*manual.pages(), route.FILE):
        shutil.copy(source, tmp_path)
    routed = SimpleNamespace(device="ecp5-45f-6", fmax_mhz=50.0, critical_path=None)
    monkeypatch.setattr(manual, "pages", lambda: copies)
    monkeypatch.setattr(route, "FILE", tmp_path / route.FILE.name)
    monkeypatch.setattr(route.flow, "synthesize", lambda *_, **__: routed)

    assert route.main(["hd-far", "--seeds", "2"]) == 1  # 50 MHz misses 1080p60
    row, headline = sorted(
        (new for page in copies for new in set(prose(page).splitlines()) - {*before[page.name]}),
        key=len,
    )
    assert re.fullmatch(r"\| `hd-far` \| \S+ \| \S+ \| 50\.0 \| \S+ \|", row)
    assert "`hd-far`" in headline and "| 50 | 42 at 1080p |" in headline


def test_every_preset_is_described():
    usage = prose(manual.ROOT / "docs/usage.md")
    assert [name for name in PRESETS if f"| `{name}` | " not in usage] == []
