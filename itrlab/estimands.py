"""What "a better outcome" means: the mean of a transformation y(T) of the survival time."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from itrlab._support.arrays import Array
from itrlab.errors import InputError, require_choice, require_number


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

    Examples
    --------
    Years of life up to year five, discounted at 3% a year:

    >>> discounted = Estimand("discounted years", 5, lambda t: (1 - np.exp(-0.03 * t)) / 0.03)
    """

    name: str
    horizon: float
    transform: Callable[[Array], Array]

    def __post_init__(self) -> None:
        require_number("The horizon", self.horizon)
        if self.horizon == 0:
            raise InputError("The horizon must be above 0, in the units of the time column.")
        probe = self(np.array([0, self.horizon / 2, self.horizon, np.inf]))
        if probe.shape != (4,) or not np.isfinite(probe).all():
            raise InputError("The transform must give one finite number for each time in an array.")

    def __call__(self, time: Array) -> Array:
        """Return y(T) for each survival time."""
        capped = np.minimum(time, np.nextafter(float(self.horizon), np.inf))
        return np.asarray(self.transform(capped), dtype=float)

    @property
    def label(self) -> str:
        """The estimand in words."""
        return f"{self.name} to time {self.horizon:g}"

    def is_complete(self, time: Array, event: Array) -> Array:
        """Flag the patients whose y(T) is known: they had the event, or reached the horizon."""
        return (event == 1) | (time >= self.horizon)

    def observed(self, time: Array, event: Array) -> Array:
        """Return y(T) where the outcome is complete, and 0 elsewhere."""
        return self.is_complete(time, event) * self(np.where(event == 1, time, np.inf))


class RMST(Estimand):
    """Restricted mean survival time: y(T) = min(T, horizon).

    Parameters
    ----------
    horizon : float
        The time up to which survival is counted.
    """

    def __init__(self, horizon: float) -> None:
        super().__init__("rmst", horizon, partial(np.minimum, horizon))

    @property
    def label(self) -> str:
        """The estimand in words."""
        return f"restricted mean survival time to {self.horizon:g}"


class SurvivalProbability(Estimand):
    """The probability of outliving a time: y(T) = I(T > horizon).

    Parameters
    ----------
    horizon : float
        The time to outlive.
    """

    def __init__(self, horizon: float) -> None:
        super().__init__("survival", horizon, partial(np.less, horizon))

    @property
    def label(self) -> str:
        """The estimand in words."""
        return f"probability of surviving past {self.horizon:g}"


def named_estimand(name: str, horizon: float) -> Estimand:
    """Return the estimand that commands and notebooks call "rmst" or "survival"."""
    require_choice("estimand", name, ("rmst", "survival"))
    return RMST(horizon) if name == "rmst" else SurvivalProbability(horizon)
