from django.urls import path

from drp.designer.trial.page import tariff_trial

program_pages = [path("designer/trial/", tariff_trial, name="tariff-trial")]
