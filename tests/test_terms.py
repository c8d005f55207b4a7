import ast
import inspect
import re
import shlex

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

import itrlab
from itrlab._support.project import project_root
from itrlab.app.options import KINDS
from itrlab.terms import flag, in_users_terms

MESSAGE = 'Use --missing drop, --learner forest or --where "a<1" --where "b=x y", and not --arms.'


@pytest.mark.parametrize(
    ("terms", "parts"),
    [
        ("flags", [MESSAGE]),
        ("python", ["missing='drop',", "Models(..., learner='forest')", "where=['a<1', 'b=x y'],"]),
        ("yaml", ["the line `missing: drop`", "`where: ['a<1', 'b=x y']`", "not `arms:`."]),
        ("pairs", ["-p missing drop,", '-p where "a<1; b=x y"']),
    ],
)
def test_an_option_is_named_as_its_user_writes_it(terms, parts):
    assert all(part in in_users_terms(MESSAGE, terms) for part in parts)


@given(st.text(st.characters(categories=["L", "N", "P", "S"], include_characters=" ")))
def test_any_value_can_be_typed_as_it_is_offered(value):
    python, line = (in_users_terms(flag("where", value), terms) for terms in ("python", "yaml"))
    assert ast.literal_eval(python.removeprefix("where=")) == value
    assert yaml.load(line.removeprefix("the line ")[1:-1], yaml.BaseLoader) == {"where": value}
    if not set(value) & set("$`"):  # which a shell unescapes, and shlex does not
        assert shlex.split(flag("where", value)) == ["--where", value]


def test_every_flag_in_a_message_is_an_option_and_has_its_argument():
    files = [p for p in (project_root() / "itrlab").rglob("*.py") if p.parent.name != "app"]
    text = "".join(path.read_text(encoding="utf-8") for path in files)
    commands_own = {"save-rule", "json", "out"}
    flags = set(re.findall(r"[ \"(]--([a-z]+(?:-[a-z]+)*)\b", text)) - commands_own
    assert len(flags) > 25
    for name in flags:
        assert name.replace("-", "_") in KINDS
        argument, _, owner = in_users_terms(f"--{name}", "python").partition(" of ")
        owners = [getattr(itrlab, n) for n in ([owner] if owner else ["Study", "fit"])]
        assert any(argument.strip("`") in inspect.signature(one).parameters for one in owners), name
