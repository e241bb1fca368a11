"""The pages on which an entry opens to its formula, and each name there in turn."""

from django.urls import path

from settlement.rulebooks.tariff.pages import workings

program_pages = [
    path("statements/months/<str:month>/workings/", workings.month_workings, name="month-workings"),
    path("statements/entries/<int:pk>/", workings.entry_workings, name="entry-workings"),
    path("statements/workings/<int:pk>/", workings.working, name="working"),
]
