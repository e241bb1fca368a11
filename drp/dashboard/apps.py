"""Joins the apps that may not import each other."""

from django.apps import AppConfig


class Dashboard(AppConfig):
    name = "drp.dashboard"

    def ready(self) -> None:
        from drp.dashboard.meter_events import event_hours
        from metering import events

        events.use_query(event_hours)
