from drp.workflows.enrolment import list_page, request_page
from drp.workflows.prices import pages, series_pages
from drp.workflows.readings import facility_page, finding_page

program_pages = [
    page
    for module in (list_page, request_page, pages, series_pages, facility_page, finding_page)
    for page in module.program_pages
]
