from django.urls import path

from drp.designer.pages import designing, publishing, rates, reading, whole_file
from drp.designer.trial.page import tariff_trial

program_pages = [
    path("tariff/", reading.tariff, name="tariff"),
    path("tariff/versions/", reading.tariff_versions, name="tariff-versions"),
    path("tariff/versions/<int:number>/file/", reading.tariff_file, name="tariff-file"),
    path("tariff/rates/", rates.tariff_rates, name="tariff-rates"),
    path("designer/", designing.designer, name="tariff-designer"),
    path("designer/publish/", publishing.publish, name="publish-tariff"),
    path("designer/file/", whole_file.draft_file, name="draft-file"),
    path("designer/trial/", tariff_trial, name="tariff-trial"),
    path("designer/parts/<slug:slug>/", designing.part_page, name="designer-part"),
    path("designer/parts/<slug:slug>/entry/", designing.entry_page, name="designer-entry"),
]
