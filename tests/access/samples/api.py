from drp.api.tokens import make_token
from drp.openadr.clients import add_client
from drp.workflows.prices.price_files import map_zones
from metering.imports.senders import remember_answers
from tests.access.sample import Sample


def samples(world):
    for party, enrolment in (("aggregator", world.cold_store), ("rival", world.mill)):
        actor = getattr(world, party)
        make_token(actor, name=f"{enrolment} scheduler", may_write=True)
        client, _ = add_client(actor, f"{enrolment} controller", str(enrolment))
        yield Sample("controller", (client.pk,), (party,), post={"setpoint": "change"})
        remember_answers(actor, f"{enrolment} agent", {"unit": "kWh"})
    remember_answers(world.operator, "Agent", {"unit": "kWh"})
    map_zones(world.operator, {"NP15": "TH_NP15_GEN-APND"})
    yield Sample("controllers", post={"name": "Fleet", "setpoint": "change"})
    # The schema's examples are constants.
    yield Sample("api-schema", query={"format": "json"}, may_name=("Alder Demand", "South Utility", "M1"))
