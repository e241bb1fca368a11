"""Joins the apps that may not import each other."""

from django.apps import AppConfig


class Dashboard(AppConfig):
    name = "drp.dashboard"

    def ready(self) -> None:
        from drp.dashboard.meter_events import baseline_hours, event_hours
        from metering import hooks

        hooks.event_hours, hooks.baseline_hours = event_hours, baseline_hours
