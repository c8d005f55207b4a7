"""An estimand's numbers in the user's units: time in its own unit, and chances in percent."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from itrlab.estimands import RMST, Estimand, SurvivalProbability
from itrlab.inference.conclusions import Conclusions
from itrlab.inference.standard_errors import Estimate
from itrlab.inputs.names import COMPETING, EVENT, Names, is_death

POINTS, UNNAMED = "percentage points", "time units"


@dataclass(frozen=True)
class Scale:
    """How to write a value, or a difference of two.

    `unit` is that of a difference. `state` is what the time is spent in, or what the chance is of.
    `when` places it in time.
    """

    unit: str
    digits: int
    state: str = ""
    when: str = ""

    @classmethod
    def of(cls, result: Conclusions) -> Self:
        """Return the scale of an analysis."""
        y, names, competing = result.estimand, result.study.names, result.study.competing
        span, size = names.span(y.horizon), np.ptp(y(np.array([0, np.inf]))) or 1.0
        span = span if names.time_unit else f"time {y.horizon:g}"
        if isinstance(y, SurvivalProbability):
            by = y.good_event or (competing and y.competing_weight < 1)
            return cls(POINTS, 1, _chance(y, names, competing), f"{'by' if by else 'at'} {span}")
        digits = int(np.clip(2 - np.floor(np.log10(size / 2)), 0, 9))
        if isinstance(y, RMST):
            when = f"{'over' if names.time_unit else 'up to'} {span}"
            return cls(names.time_unit or UNNAMED, digits, _time(y, names, competing), when)
        return cls("", digits + 1, result.outcome)

    @property
    def factor(self) -> int:
        """What the estimand's own numbers are multiplied by."""
        return 100 if self.unit == POINTS else 1

    @property
    def measure(self) -> str:
        """The estimand, as in "days of life over five years"."""
        unit = {POINTS: "chance of", UNNAMED: "time"}.get(self.unit, self.unit)
        return f"{unit} {self.state} {self.when}".strip()

    @property
    def level_unit(self) -> str:
        """The unit of a value, as opposed to a difference."""
        return "%" if self.unit == POINTS else self.unit

    def title(self, text: str, difference: bool = True) -> str:
        """Put the unit after the name of a column or an axis."""
        return f"{text} ({self.unit if difference else self.level_unit})" if self.unit else text

    @property
    def time(self) -> str:
        """What a restricted mean counts, as in "time alive"."""
        return f"time {'alive' if self.state == 'of life' else self.state}"

    @property
    def axis(self) -> str:
        """The label of an axis of values."""
        text = self.measure if self.unit in (POINTS, "") else self.time
        return self.title(capital(text), difference=False)

    def number(self, value: float, extra: int = 0) -> str:
        """Write a number without its unit."""
        return f"{self.factor * value:z.{self.digits + extra}f}".replace("-", "−")

    def limits(self, low: float, high: float) -> str:
        """Write an interval. A limit that just excludes zero is not rounded to it."""
        near = max(low, -high, 0) * self.factor * 10**self.digits
        extra = int(near < 0.5) + int(near < 0.05) if near > 1e-6 else 0
        return f"{self.number(low, extra)} to {self.number(high, extra)}"

    def amount(self, gain: Estimate | float, of: str = "") -> str:
        """Write a difference with its unit, and any interval."""
        gain = gain if isinstance(gain, Estimate) else Estimate(gain)
        interval = f"(95% CI {self.limits(*gain.ci)})" if gain.ci else ""
        return " ".join(filter(None, [self.number(gain.estimate), self.unit, of, interval]))

    def level(self, value: float) -> str:
        """Write a value with its unit."""
        return f"{self.number(value)} {self.level_unit}".replace(" %", "%").strip()

    def adds(self, who: str, gain: Estimate) -> str:
        """Return a clause such as "over five years it adds 103 days of life (95% CI 12 to 195)"."""
        if self.unit in (POINTS, ""):
            return f"{who} adds {self.amount(gain)} to the {self.measure}"
        return f"{self.when} {who} adds {self.amount(gain, self.state)}"


CHANCES = Scale(POINTS, 1)


def capital(text: str) -> str:
    """Begin a sentence, and leave its other letters as they are."""
    return text[:1].upper() + text[1:]


def either(names: Names) -> str:
    """Name what ends follow-up in a study with a competing event."""
    unnamed = (names.event, names.competing) == (EVENT, COMPETING)
    return "either event" if unnamed else f"{names.event} and {names.competing}"


def _time(y: Estimand, names: Names, competing: bool) -> str:
    if y.good_event:
        return f"after {'the good event' if names.event == EVENT else names.event}"
    if not competing:
        alive = "of life" if names.time_unit else "alive"
        return alive if is_death(names.event) else f"free of {names.event}"
    if y.competing_weight == 1:
        return f"free of {either(names)}"
    return f"not lost to {names.event}{_in_part(y, names)}"


def _chance(y: Estimand, names: Names, competing: bool) -> str:
    if y.good_event:
        return "the good event" if names.event == EVENT else names.event
    if competing and y.competing_weight < 1:
        return f"avoiding {names.event}{_in_part(y, names) or f' before {names.competing}'}"
    if competing:
        return f"being free of {either(names)}"
    return "being alive" if is_death(names.event) else f"being free of {names.event}"


def _in_part(y: Estimand, names: Names) -> str:
    weight = y.competing_weight
    return f", with {names.competing} counted {weight:g} as much" if weight else ""
