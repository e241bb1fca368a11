from django.urls import path

from markets.pages.rulebook_pages import own_pages
from registration.rulebooks import all_rulebooks
from settlement.pages import (
    adjustments,
    baselines,
    disputes,
    events,
    invoices,
    monitor,
    months,
    reports,
    statements,
    what_if,
)

program_pages = [
    path("statements/", statements.statements, name="statements"),
    path("statements/<int:pk>/", statements.statement, name="statement"),
    path("statements/<int:pk>/entries/", statements.entries, name="statement-entries"),
    path("statements/<int:pk>/changes/", statements.changes, name="statement-changes"),
    path("statements/<int:pk>/comparisons/<int:number>/", what_if.comparison, name="statement-comparison"),
    path("statements/<int:pk>/dispute/", disputes.new_dispute, name="new-dispute"),
    path("statements/months/", months.months, name="settlement-months"),
    path("statements/months/<str:month>/", months.month, name="settlement-month"),
    path("statements/invoices/", invoices.invoices, name="invoices"),
    path("statements/invoices/<int:pk>/", invoices.invoice, name="invoice"),
    path("statements/disputes/", disputes.disputes, name="disputes"),
    path("statements/disputes/<int:pk>/", disputes.dispute, name="dispute"),
    path("statements/adjustments/", adjustments.adjustments, name="adjustments"),
    path("statements/adjustments/new/", adjustments.new_adjustment, name="new-adjustment"),
    path("statements/what-if/", what_if.try_rules, name="what-if"),
    path("performance/", events.events, name="events"),
    path("performance/baselines/", baselines.initial_baselines, name="initial-baselines"),
    path("performance/accuracy/", baselines.accuracy, name="baseline-accuracy"),
    path("performance/monitor/", monitor.monitor, name="monitor"),
    path("performance/<str:day>/", events.event_day, name="event-day"),
    path("performance/<str:day>/<int:facility>/", events.event, name="event"),
    path("performance/<str:day>/<int:facility>/baseline/", baselines.baseline, name="baseline"),
    path("reports/", reports.reports, name="reports"),
    *(route for rulebook in all_rulebooks() for route in own_pages(rulebook.name, "settlement.rulebooks")),
]
