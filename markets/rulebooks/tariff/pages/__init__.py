"""The pages on which a tariff program's orders are given."""

from django.urls import path

from markets.rulebooks.tariff.pages import calling, changing, nominating, opting_out

program_pages = [
    path("kw-nominations/", nominating.kw_nominations, name="kw-nominations"),
    path("call-event/", calling.call_event, name="call-event"),
    path("events/<int:pk>/cancel/", changing.cancel_event, name="cancel-event"),
    path("events/<int:pk>/move-end/", changing.move_event_end, name="move-event-end"),
    path("events/<int:pk>/opt-out/", opting_out.opt_out, name="opt-out"),
]
