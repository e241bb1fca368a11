from django.urls import path

from metering.pages import coverage, exchange, files, findings, layouts

program_pages = [
    path("meter-data/", coverage.calendar, name="meter-data"),
    path("meter-data/findings/", findings.findings, name="findings"),
    path("meter-files/", files.meter_files, name="meter-files"),
    path("meter-files/<int:pk>/", files.meter_file, name="meter-file"),
    path("meter-files/<int:pk>/original/", files.original, name="meter-file-original"),
    path("meter-files/<int:pk>/layout/", layouts.layout, name="meter-file-layout"),
    path("meter-files/daily/", exchange.daily_files, name="daily-files"),
    path("meter-files/daily/<int:pk>/", exchange.daily_file, name="daily-file"),
    path("meter-files/settings/", exchange.file_settings, name="meter-file-settings"),
    path("meter-files/settings/endpoints/new/", exchange.new_endpoint, name="new-meter-endpoint"),
    path("meter-files/settings/endpoints/<int:pk>/", exchange.endpoint, name="meter-endpoint"),
]
