import pytest

from verification import ledger
from verification.ledger import Ledger


def cut_off():
    raise KeyboardInterrupt


def test_a_run_goes_on_after_its_finished_parts(tmp_path):
    assert Ledger(tmp_path).part("first", lambda: {"clocks": 7}) == {"clocks": 7}
    with pytest.raises(KeyboardInterrupt):
        Ledger(tmp_path).part("second", cut_off)
    again = Ledger(tmp_path)
    assert [again.part(name, lambda: 8) for name in ("first", "second")] == [{"clocks": 7}, 8]
    again.clear()
    assert Ledger(tmp_path).part("first", lambda: 9) == 9


def test_an_edit_of_the_source_voids_the_finished_parts(tmp_path, monkeypatch):
    (tmp_path / "rtl").mkdir()
    monkeypatch.setattr(ledger, "ROOT", tmp_path)
    monkeypatch.setattr(ledger, "_digest", ledger._digest.__wrapped__)
    results = []
    for run, source in enumerate(("old", "old", "new")):
        (tmp_path / "rtl" / "core.py").write_text(source)
        results.append(Ledger(tmp_path / "build").part("only", lambda run=run: run))
    assert results == [0, 0, 2]


def test_an_edit_of_the_tests_voids_only_the_parts_that_rest_on_them(tmp_path, monkeypatch):
    (tmp_path / "tests").mkdir()
    monkeypatch.setattr(ledger, "ROOT", tmp_path)
    monkeypatch.setattr(ledger, "_digest", ledger._digest.__wrapped__)
    for source in ("old", "new"):
        (tmp_path / "tests" / "test_core.py").write_text(source)
        both = Ledger(tmp_path / "soak"), Ledger(tmp_path / "mutants", also=("tests",))
        results = [one.part("only", source.upper) for one in both]
    assert results == ["OLD", "NEW"]
