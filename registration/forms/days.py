"""Holding a form's date to the days of a program."""

from datetime import date

from django import forms
from django.core.validators import MaxValueValidator, MinValueValidator

from registration.effects import day_in_words
from registration.models import Program


def limit_days(field: forms.Field, program: Program, first: date, last: date) -> None:
    runs = f"The program runs from {day_in_words(program.first_date)} to {day_in_words(program.last_date)}."
    message = f"{runs} Choose a day from {day_in_words(first)} to {day_in_words(last)}."
    if (first, last) == (program.first_date, program.last_date):
        message = f"{runs} Choose one of those days."
    field.validators = [*field.validators, MinValueValidator(first, message), MaxValueValidator(last, message)]
    field.widget.attrs |= {"min": str(first), "max": str(last)}
