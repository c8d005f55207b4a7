"""The user's own words for the arms, the events and the unit of time."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

from itrlab.errors import InputError, Problems, listing
from itrlab.inputs.columns import NO, YES, key, tidy
from itrlab.inputs.outcomes import named_by
from itrlab.terms import flag

EVENT, COMPETING = "the event", "the competing event"
_UNITS = ("minutes", "hours", "days", "weeks", "months", "years")
_IN_A_YEAR = {"days": (365, 365.25), "months": (12,)}
_NUMBERS = ("one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")
_DEATH = re.compile(
    r"(?i)(all.cause )?(deaths?|died|dead|deceased|mortality)( (from|of) any cause)?"
)


def is_code(label: str) -> bool:
    """Tell whether a label, such as 1 or yes, says nothing without its column's name."""
    return not any(map(str.isalpha, label)) or key(label) in YES | NO


def is_death(event: str) -> bool:
    """Tell whether to be free of an event is to be alive."""
    return bool(_DEATH.fullmatch(event))


def called(label: str) -> str:
    """Return an arm's name for a sentence, where a bare number would pass for an amount."""
    return label if any(map(str.isalpha, label)) else f"arm {label}"


@dataclass(frozen=True)
class Names:
    """What a report calls things. None of it changes a number.

    `labels` are the arms' values in `column`, and `given` has the user's name for any of them.
    """

    labels: tuple[str, ...] = ("0", "1")
    column: str = "treatment"
    given: Mapping[str, str] = field(default_factory=dict)
    time_unit: str = ""
    event: str = EVENT
    competing: str = COMPETING

    @classmethod
    def read(
        cls, labels: tuple[str, ...], column: str, others: Sequence[str], **words: Any
    ) -> Self:
        """Check the words. `others` are the labels of arms that were left out."""
        with Problems() as problems:
            with problems.noted():
                given = _arm_names(words.pop("arm_names"), labels, others)
            for name, word in words.items():
                with problems.noted():
                    words[name] = _word(word, name)
        return cls(labels, column, given, **words)

    @property
    def arms(self) -> tuple[str, ...]:
        """The arms' names for a sentence, such as "placebo", "hormon = 1" or "arm 3"."""
        return tuple(map(self.of, self.labels))

    @property
    def written(self) -> list[str]:
        """Each arm's name, or else its label, as a file of advice has it."""
        return [self.given.get(label, label) for label in self.labels]

    def of(self, label: str) -> str:
        """Return the name of the arm with this label."""
        if label not in self.given and len(self.labels) == 2 and is_code(label):
            return f"{self.column} = {label}"
        return called(self.given.get(label, label))

    def group(self, arm: int) -> str:
        """Name the patients of the arm at this position, as in "the placebo arm"."""
        name = self.written[arm]
        if self.arms[arm] == name:
            return f"the {name.removeprefix('the ')} arm"
        if len(self.labels) > 2:
            return self.arms[arm]
        return f"the {('control', 'treated')[arm]} arm ({self.arms[arm]})"

    def duration(self, time: float) -> str:
        """Write a time with its unit."""
        unit = self.time_unit
        return f"{time:g} {unit[:-1] if time == 1 and unit in _UNITS else unit}".strip()

    def whole_years(self, time: float) -> int | None:
        """Return the years that a time in a shorter unit comes to, if they are whole."""
        for length in _IN_A_YEAR.get(self.time_unit, ()):
            if (years := round(time / length)) and abs(time / length - years) < 0.0025:
                return years
        return None

    def span(self, time: float) -> str:
        """Write a time as people say it: 1826 days are five years."""
        if years := self.whole_years(time):
            return Names(time_unit="years").span(years)
        if not self.time_unit:
            return f"{time:g} time unit{'' if time == 1 else 's'}"
        number, _, unit = self.duration(time).partition(" ")
        return f"{_NUMBERS[int(time) - 1] if time in range(1, 11) else number} {unit}"


def unit_of(stated: Any, column: str, dates: bool) -> Any:
    """Return the unit that was stated, or else one that the dates or the column's name show."""
    if stated is None:
        named = {word for word in re.split(r"[\W_]+", key(column)) if word in _UNITS}
        if re.search(r"\d", column):  # such as fu_5_years, which may well hold days
            named = set()
        return "days" if dates else named.pop() if len(named) == 1 else ""
    unit = next((unit for unit in _UNITS if key(stated) in (unit, unit[:-1])), stated)
    if dates and unit != "days" and unit in _UNITS:
        raise InputError(
            f"With --start, follow-up and the horizon count in days, and not in {unit}. "
            "Leave out --time-unit, which names the unit and converts nothing."
        )
    return unit


def cause_name(stated: Any, labels: Sequence[str], otherwise: str) -> Any:
    """Return the name that was stated, or else the file's own, if its codes are nouns."""
    if stated is not None:
        return stated
    words = dict.fromkeys("death" if is_death(label) else label for label in sorted(labels))
    unfit = re.compile(r"(?i).{0,3}|.*(\d|_).*|.*ed|true|false|(posi|nega)tive|(competing )?event")
    return otherwise if not words or any(map(unfit.fullmatch, words)) else " or ".join(words)


def _word(value: Any, name: str) -> str:
    if not isinstance(value, str) or not (word := " ".join(value.split())).isprintable():
        option = "--" + {"event": "event-name", "competing": "competing-name"}.get(name, name)
        raise InputError(f"{option.replace('_', '-')} takes plain text, and not {value!r}.")
    return word or {"event": EVENT, "competing": COMPETING}.get(name, "")


def _arm_names(pairs: Any, labels: tuple[str, ...], others: Sequence[str]) -> dict[str, str]:
    known, given = [*labels, *others], dict[str, str]()
    for code, name in _pairs(pairs, known):
        found = [label for label, hit in zip(known, named_by(known, code), strict=True) if hit]
        if not found or not (name := _word(name, "arm_names")):
            example = ",".join(f"{label}=NAME" for label in labels)
            raise InputError(
                f"Cannot read {'='.join(filter(None, [tidy(code), name]))!r} in --arm-names. "
                f"The arms are {listing(labels)}. Write {flag('arm-names', example)}."
            )
        if given.setdefault(found[0], name) != name:
            raise InputError(f"--arm-names gives the arm {found[0]} two names. Give it one.")
    given = {label: given[label] for label in labels if label in given}
    for label, name in given.items():
        # A name that is another arm's label would turn the column of advice into a trap.
        rest = [word for own in labels if own != label for word in (own, given.get(own, own))]
        if key(name) in map(key, rest):
            raise InputError(
                f"In --arm-names, {name!r} could mean two arms, since it is also another arm's "
                "name or label. Give each arm a name of its own."
            )
    return given


def _pairs(pairs: Any, labels: list[str]) -> list[tuple[Any, str]]:
    """Read a mapping, or "a=b,c=d". A comma begins a new pair only if an equals sign follows."""
    if isinstance(pairs, Mapping):
        return [(code, "" if name is None else name) for code, name in pairs.items()]
    texts = pairs if isinstance(pairs, list | tuple) else [] if pairs is None else [pairs]
    code = "|".join([*map(re.escape, sorted(labels, key=len, reverse=True)), "[^,;=]+?"])
    found: list[tuple[Any, str]] = []
    for text in map(str, texts):
        pair = rf"(?is)\s*({code})\s*=(.*?)(?:[,;](?=\s*(?:{code})\s*=)|[,;\s]*$)"
        found += re.findall(pair, text) if re.match(pair, text) else [(text, "")]
    return found
