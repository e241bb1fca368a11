from drp.workflows.enrolment import list_page, request_page
from drp.workflows.prices import pages, series_pages

program_pages = [
    *list_page.program_pages,
    *request_page.program_pages,
    *pages.program_pages,
    *series_pages.program_pages,
]
