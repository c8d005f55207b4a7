"""How far to trust a rule: standard errors, the honest value, curves, and the decision."""

from itrlab.inference.standard_errors import Estimate, influence_se, pool
