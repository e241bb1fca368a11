"""The made-up parties carry on, whatever a visitor has done to the demo."""

from datetime import date, time
from decimal import Decimal

import pytest

from drp.seasons import sandbox
from drp.seasons.demo.data_feed import feed
from drp.seasons.demo.loads import meter_file
from drp.seasons.demo.scenarios.california import history
from drp.seasons.demo.scenarios.california.parties import AGGREGATORS, customers
from drp.seasons.models import Simulation
from markets import proposals
from markets.models import MonthNomination
from markets.orders.submission import give_order
from markets.rulebooks.california.windows import month_nomination
from registration.actors import Actor
from registration.models import Facility
from registration.parties.facility_names import rename_facility
from tests.exceptions.making import allow, make, void

pytestmark = pytest.mark.django_db
JULY = date(2025, 7, 1)


def test_the_made_up_aggregators_nominate_whatever_is_left_to_them():
    past = history.Past()
    program, sites = past.program, customers()
    facilities = {each.name: each for each in Facility.of(program)}
    closed, renamed, nominated, voided = sites[2:6]
    last_day = program.calendar.day_of(month_nomination(program.calendar, JULY).closes_at)
    sandbox.skip_to(program, program.calendar.instant(last_day, time(9)))
    Simulation.of(program).update(fed_through=last_day.replace(day=last_day.day - 2))

    allow(program)
    make(past, proposals.SuspendParticipant, participant=past.parties[AGGREGATORS[0]].party.pk)
    make(past, proposals.EndParticipant, participant=past.parties[AGGREGATORS[1]].party.pk, last_date=last_day)
    make(past, proposals.CloseFacility, facility=facilities[closed.site.name].pk, last_date=date(2025, 6, 10))
    for each in (nominated, voided):
        fields = {"facility": each.site.name, "month": JULY, "mw": "0.5"}
        order = give_order(past.parties[each.aggregator], "nominate-month", fields)
    void(past, order)
    for each in (renamed, nominated):
        rename_facility(past.operator, facilities[each.site.name], f"New {each.site.name}")
    allow(program, refuses_outsized=True, approves_changes=True, approves_issuing=True, adjustments_above_cents=0)
    feed(program)

    left = [each for each in sites if each.aggregator not in AGGREGATORS[:2] and each not in (closed, voided)]
    usual = {facilities[each.site.name].pk: 0.5 if each is nominated else each.mnc for each in left}
    assert dict(MonthNomination.of(program).values_list("facility", "mw")) == usual
    assert Simulation.of(program).get().fed_through.day == last_day.day - 1


def test_a_renamed_site_still_drops_its_load_when_it_is_called():
    program, site = history.Past().program, customers()[0].site
    day = date(2025, 6, 17)

    def load(name):
        return meter_file(program, [site], day, day, {(name, day): {16: Decimal(1)}})

    called = load(site.name)
    rename_facility(Actor.system(program), Facility.of(program).get(name=site.name), "Pumps")
    assert load("Pumps") == called != load("Another site")
