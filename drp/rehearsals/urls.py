from django.urls import path

from drp.rehearsals import pages

program_pages = [
    path("rehearsals/", pages.rehearsals, name="rehearsals"),
    path("rehearsals/new/", pages.new_rehearsal, name="new-rehearsal"),
    path("rehearsals/answer/", pages.answer, name="rehearsal-answer"),
    path("rehearsals/<int:pk>/", pages.rehearsal, name="rehearsal"),
]
