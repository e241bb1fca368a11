"""The sandboxes whose meter data and prices are made up as their clocks move."""

from django.db import models

from registration.models import ProgramRecord


class Simulation(ProgramRecord):
    scenario = models.CharField(max_length=40, unique=True)
    fed_through = models.DateField(help_text="The last day whose data has arrived.")
