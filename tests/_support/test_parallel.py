import importlib

from itrlab._support.parallel import Workers


def test_outside_a_notebook_progress_leaves_standard_output_to_the_result(capsys):
    importlib.import_module("ipykernel")  # importing it does not make this a notebook
    assert list(Workers(progress=True).map(abs, [-1, -2], "Counting")) == [1, 2]
    out, err = capsys.readouterr()
    assert out == "" and "Counting" in err
