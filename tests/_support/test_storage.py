import os
from pathlib import Path

import pytest

from itrlab import InputError
from itrlab._support.storage import replacing, together, write_text


def test_a_write_that_fails_half_way_leaves_the_old_file(tmp_path):
    path = tmp_path / "kept.txt"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), replacing(path) as draft:
        draft.write_text("half")
        raise KeyboardInterrupt
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [("kept.txt", "old")]


@pytest.mark.parametrize("locked", "abc")
def test_files_written_together_are_all_replaced_or_none_is(tmp_path, monkeypatch, locked):
    def write():
        with together():
            for name in ("new", *"abc"):
                write_text(tmp_path / name, "new")

    def replace(draft, path):
        if path.name == locked:
            raise PermissionError(13, "Access is denied")
        os.replace(draft, path)

    for name in "abc":
        write_text(tmp_path / name, name)
    with monkeypatch.context() as patch, pytest.raises(InputError, match=f"{locked}: .* close it"):
        patch.setattr(Path, "replace", replace)
        write()
    assert {p.name: p.read_text() for p in tmp_path.iterdir()} == {name: name for name in "abc"}
    write()
    assert [p.read_text() for p in tmp_path.iterdir()] == ["new"] * 4


@pytest.mark.parametrize("name", ["advice.csv.gz", "a" * 60 + ".xlsx"])
def test_a_draft_is_made_in_the_folder_of_its_file(tmp_path, name):
    with replacing(tmp_path / name) as draft:
        assert draft.parent == tmp_path.resolve()
        assert draft.suffixes == Path(name).suffixes


@pytest.mark.skipif(os.name != "posix", reason="Windows has no modes")
def test_a_new_file_has_the_usual_mode_and_a_private_one_is_never_exposed(tmp_path):
    path, plain = tmp_path / "advice.csv", tmp_path / "plain"
    plain.touch()
    write_text(path, "old")
    assert path.stat().st_mode == plain.stat().st_mode
    path.chmod(0o640)
    with replacing(path) as draft:
        assert draft.stat().st_mode & 0o777 == 0o600
    assert path.stat().st_mode & 0o777 == 0o640
