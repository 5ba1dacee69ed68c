"""Bilateral Gamma models of financial returns."""

from ._errors import DataError as DataError
from ._families import *  # noqa: F403
from ._fitting import *  # noqa: F403
from ._law import *  # noqa: F403
from ._market import *  # noqa: F403
from ._measures import *  # noqa: F403
from ._paper import *  # noqa: F403
from ._paths import *  # noqa: F403
from ._pricing import *  # noqa: F403
from ._rates import *  # noqa: F403
from ._reading import *  # noqa: F403
from ._risk import *  # noqa: F403
