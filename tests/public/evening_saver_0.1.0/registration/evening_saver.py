from decimal import Decimal

from pydantic import Field

from registration import holidays
from registration.rulebook import Days, Hours, Parameters, Price, Rulebook


class Rules(Parameters):
    evening_hours: Hours = Field([18, 19, 20, 21], description="The hours ending that can be called.")
    reward: Price = Field(Decimal(250), description="$/MWh saved.")
    look_back_days: Days = Field(45, description="How many days before a month its baselines can reach.")


RULEBOOK = Rulebook("evening-saver", "Evening saver", "America/Chicago", holidays.nerc, Rules)
