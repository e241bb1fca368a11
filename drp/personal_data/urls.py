from django.urls import path

from drp.personal_data import pages

program_pages = [path("customers/<int:pk>/personal-data/", pages.personal_data, name="customer-personal-data")]
