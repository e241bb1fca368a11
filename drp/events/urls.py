from django.urls import path

from drp.events import pages

program_pages = [
    path("events/", pages.event_list, name="event-list"),
    path("events/<int:pk>/", pages.event_record, name="event-record"),
]
