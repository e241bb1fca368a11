"""Joins the apps that may not import each other."""

from django.apps import AppConfig


class Workflows(AppConfig):
    name = "drp.workflows"

    def ready(self) -> None:
        from drp.workflows.meter_events import baseline_hours, event_hours
        from metering import hooks

        hooks.event_hours, hooks.baseline_hours = event_hours, baseline_hours
