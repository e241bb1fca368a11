from drp.seasons.pages import demo_entry, program_clock, season_export

urlpatterns = demo_entry.urlpatterns
program_pages = [*program_clock.program_pages, *season_export.program_pages]
