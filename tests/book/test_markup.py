from itrbook.markup import References, blocks
from itrlab.app.markdown import title

PAGE = """```python
# a comment
```

# The heading

````{prf:lemma} Outer
:label: outer

```python
x = 1
```
$$
a = b
$$ (first)
````

$$
c = d
$$ (second)
"""


def test_a_fence_may_hold_a_shorter_one():
    found = list(blocks(PAGE))
    assert [block.kind for block in found] == ["python", "", "prf:lemma", ""]
    assert (found[2].title, found[2].option("label")) == ("Outer", "outer")
    assert found[2].body.startswith("```python\nx = 1")


def test_the_title_is_not_a_comment():
    assert title(PAGE) == "The heading"


def test_equations_are_numbered_inside_directives_too():
    plain = References({4: PAGE}).plain("See {eq}`second`.")
    assert plain == "See (4.2).\n\nEquation (4.2):\n\n$$\nc = d\n$$"
