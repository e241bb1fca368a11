"""Django's settings, read from the environment. docs/running.md lists the variables."""

from drp.settings.api import *  # noqa: F403
from drp.settings.background import *  # noqa: F403
from drp.settings.carriers import *  # noqa: F403
from drp.settings.core import *  # noqa: F403
from drp.settings.monitoring import *  # noqa: F403
from drp.settings.security import *  # noqa: F403
