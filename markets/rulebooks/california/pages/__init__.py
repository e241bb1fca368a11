"""The pages on which California's orders are given."""

from django.urls import path

from markets.rulebooks.california.pages import boards, meter_tests, nominations

program_pages = [
    path("nominations/", nominations.nominations, name="nominations"),
    path("nominations/day/", nominations.day_nominations, name="day-nominations"),
    path("nominations/month/", nominations.month_nominations, name="month-nominations"),
    path("reservations/", boards.reservations, name="reservations"),
    path("curtailments/", boards.curtailments, name="curtailments"),
    path("meter-tests/", meter_tests.meter_tests, name="meter-tests"),
]
