import io
import re
from pathlib import Path

import matplotlib.pyplot as plt
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from helpers import quick_fit, several, several_study
from matplotlib import font_manager
from matplotlib.text import Text

from itrlab import plots
from itrlab.plots import fonts

pytestmark = pytest.mark.slow

NAMES = {"age": "年龄", "marker": "มะเร็ง", "stage": "分期🩺", "time": "月"}
LEVELS = {"I": "早", "II": "中", "III": "晚", "A": "甲", "B": "乙", "C": "丙"}


@pytest.fixture(scope="module")
def result():
    source, target = (f.replace(LEVELS).rename(columns=NAMES) for f in several())
    *covariates, time = NAMES.values()
    study = several_study(source, target, covariates=covariates, time=time, arms="甲,乙,丙")
    return quick_fit(study, rule_class="tree", bootstrap=2, relearn=True)


@pytest.fixture
def installed(monkeypatch):
    """Give the computer matplotlib's own fonts, and those that a test adds to this list."""
    paths, manager = [], font_manager.fontManager
    own = [font for font in manager.ttflist if "mpl-data" in Path(font.fname).parts]
    monkeypatch.setattr(manager, "ttflist", own)
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: paths)
    monkeypatch.setattr(fonts, "_tags", {})
    yield paths
    fonts._installed.cache_clear()
    fonts._families.cache_clear()


def drawn(fig):
    fig.savefig(io.BytesIO(), dpi=30)  # a missing glyph would warn here
    plt.close(fig)
    return [label.get_text() for label in fig.findobj(Text)]


OF_RESULT = "balance values estimators recommendations stability curves"
FIGURES = {
    **dict.fromkeys([*OF_RESULT.split(), "survival_curves"]),
    **dict.fromkeys(["overlap", "kaplan_meier", "observed_curves"], "study"),
    "flow_chart": "rule",
}


@pytest.mark.parametrize("name", FIGURES)
def test_with_no_font_each_word_has_a_number_and_a_key(result, installed, capsys, name):
    part = FIGURES[name]
    labels = drawn(getattr(plots, name)(getattr(result, part) if part else result))
    key = dict(re.findall(r"(⟦\d+⟧) is ([^;.]+)", capsys.readouterr().err))
    assert key and set(key) == set(re.findall(r"⟦\d+⟧", " ".join(labels)))
    if name == "balance":
        read = {re.sub(r"⟦\d+⟧", lambda tag: key[tag[0]], label) for label in labels}
        assert read >= set(result.diagnostics.balance.index)


def test_a_newly_installed_font_is_used_quietly(result, installed, tmp_path, capsys, caplog):
    font, glyphs = FontBuilder(1000), [".notdef", "word"]
    font.setupGlyphOrder(glyphs)
    font.setupCharacterMap({ord(c): "word" for c in "".join([*NAMES.values(), *LEVELS.values()])})
    font.setupGlyf({name: TTGlyphPen(None).glyph() for name in glyphs})
    font.setupHorizontalMetrics(dict.fromkeys(glyphs, (1000, 0)))
    font.setupHorizontalHeader(ascent=800, descent=-200)
    font.setupNameTable({"familyName": "Any Script", "styleName": "Medium"})
    font.setupOS2(usWeightClass=500)
    font.setupPost()
    font.save(tmp_path / "any.ttf")
    installed.append(str(tmp_path / "any.ttf"))
    assert set(drawn(plots.balance(result))) >= set(result.diagnostics.balance.index)
    assert not capsys.readouterr().err and not caplog.records
