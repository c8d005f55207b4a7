"""What "a better outcome" means: the mean of a transformation y(T) of the survival time."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from functools import partial

import numpy as np

from itrlab._support.arrays import Array
from itrlab.errors import InputError, require_choice, require_number

CAUSES = ("event", "competing event")  # coded 1 and 2, after 0 for censoring


@dataclass(frozen=True)
class Estimand:
    """The mean of y(T), for a function y that stops changing after the horizon.

    Parameters
    ----------
    name : str
        A short name, used in summaries.
    horizon : float
        The time L after which nothing counts, in the units of the time column.
    transform : callable
        Maps an array of survival times to y(T). Larger must be better. Everyone who outlives
        the horizon gets its value just after the horizon.
    competing_weight : float
        How much a competing event counts against an arm, from 0 (not at all) to 1 (as much as the
        event itself, which gives the composite endpoint).
    good_event : bool
        The event is wanted, such as recovery or discharge. What it would have cost is then its
        gain, and a competing event gains nothing.

    Examples
    --------
    Years of life up to year five, discounted at 3% a year:

    >>> discounted = Estimand("discounted years", 5, lambda t: (1 - np.exp(-0.03 * t)) / 0.03)
    """

    name: str
    horizon: float
    transform: Callable[[Array], Array]
    _: KW_ONLY
    competing_weight: float = 0.0
    good_event: bool = False

    def __post_init__(self) -> None:
        require_number("The horizon", self.horizon)
        if self.horizon == 0:
            raise InputError("The horizon must be above 0, in the units of the time column.")
        require_number("competing_weight", self.competing_weight, 0, 1)
        if self.good_event and self.competing_weight:
            raise InputError(
                "--competing-weight is not supported with --good-event: a competing event already "
                "scores 0, as low as never having the good one. Leave out --competing-weight."
            )
        probe = self._transformed(np.array([0, self.horizon / 2, self.horizon, np.inf]))
        if probe.shape != (4,) or not np.isfinite(probe).all():
            raise InputError("The transform must give one finite number for each time in an array.")

    def __call__(self, time: Array, cause: int = 1) -> Array:
        """Return y for an event at each time: of interest (cause 1), or competing (cause 2)."""
        y = self._transformed(time)
        if cause == 1 and not self.good_event:
            return y
        never = self._transformed(np.array([np.inf]))[0]
        if self.good_event:
            return (never - y) * (cause == 1)
        return never - self.competing_weight * (never - y)

    def _transformed(self, time: Array) -> Array:
        capped = np.minimum(time, np.nextafter(float(self.horizon), np.inf))
        return np.asarray(self.transform(capped), dtype=float)

    @property
    def label(self) -> str:
        """The estimand in words."""
        what = f"{self.name} gained by the good event" if self.good_event else self.name
        return f"{what} to time {self.horizon:g}"

    def label_with(self, competing: bool) -> str:
        """Return the estimand in words, in a study with or without a competing event."""
        if not competing or self.good_event:
            return self.label
        weight = self.competing_weight
        cost = "nothing" if weight == 0 else "as much" if weight == 1 else f"{weight:g} as much"
        return f"{self._competing_label} (a competing event costs {cost})"

    @property
    def _competing_label(self) -> str:
        return self.label

    def is_complete(self, time: Array, event: Array) -> Array:
        """Flag the patients whose y is known: they had any event, or reached the horizon."""
        return (event > 0) | (time >= self.horizon)

    def observed(self, time: Array, event: Array) -> Array:
        """Return y where the outcome is complete, and 0 elsewhere."""
        y = self(np.where(event > 0, time, np.inf))
        if (event == 2).any():
            y = np.where(event == 2, self(time, cause=2), y)
        return self.is_complete(time, event) * y


class RMST(Estimand):
    """Restricted mean survival time: y(T) = min(T, horizon).

    With a competing event it is the horizon minus the time lost. For a good event it is the time
    between that event and the horizon.

    Parameters
    ----------
    horizon : float
        The time up to which survival is counted.
    competing_weight, good_event
        As in `Estimand`.
    """

    def __init__(
        self, horizon: float, *, competing_weight: float = 0.0, good_event: bool = False
    ) -> None:
        y = partial(np.minimum, horizon)
        super().__init__(
            "rmst", horizon, y, competing_weight=competing_weight, good_event=good_event
        )

    @property
    def label(self) -> str:
        """The estimand in words."""
        if self.good_event:
            return f"mean time from the good event to {self.horizon:g}"
        return f"restricted mean survival time to {self.horizon:g}"

    @property
    def _competing_label(self) -> str:
        return f"mean time up to {self.horizon:g} that is not lost to the event"


class SurvivalProbability(Estimand):
    """The probability of outliving a time: y(T) = I(T > horizon).

    With a competing event it is one minus the cumulative incidence. For a good event it is the
    probability of that event by the horizon.

    Parameters
    ----------
    horizon : float
        The time to outlive.
    competing_weight, good_event
        As in `Estimand`.
    """

    def __init__(
        self, horizon: float, *, competing_weight: float = 0.0, good_event: bool = False
    ) -> None:
        y = partial(np.less, horizon)
        super().__init__(
            "survival", horizon, y, competing_weight=competing_weight, good_event=good_event
        )

    @property
    def label(self) -> str:
        """The estimand in words."""
        if self.good_event:
            return f"probability of the good event by {self.horizon:g}"
        return f"probability of surviving past {self.horizon:g}"

    @property
    def _competing_label(self) -> str:
        return f"probability of avoiding the event up to {self.horizon:g}"


class Incidence(Estimand):
    """The cumulative incidence of one cause: y(T, J) = I(T ≤ horizon, J = cause).

    It describes a rule, and is never maximised.
    """

    cause: int

    def __init__(self, horizon: float, cause: int) -> None:
        object.__setattr__(self, "cause", cause)
        super().__init__("incidence", horizon, partial(np.greater_equal, horizon))

    def __call__(self, time: Array, cause: int = 1) -> Array:
        """Flag the events of this cause that come by the horizon."""
        return self._transformed(time) * (cause == self.cause)


def named_estimand(
    name: str, horizon: float, *, competing_weight: float = 0.0, good_event: bool = False
) -> Estimand:
    """Return the estimand that commands and notebooks call "rmst" or "survival"."""
    require_choice("estimand", name, ("rmst", "survival"))
    kind = RMST if name == "rmst" else SurvivalProbability
    return kind(horizon, competing_weight=competing_weight, good_event=good_event)
