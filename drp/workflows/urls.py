from drp.workflows.enrolment import list_page, request_page
from drp.workflows.prices import input_pages, pages, series_pages
from drp.workflows.readings import excluded_days, facility_page, finding_page

program_pages = [
    page
    for module in (
        list_page,
        request_page,
        pages,
        series_pages,
        input_pages,
        facility_page,
        finding_page,
        excluded_days,
    )
    for page in module.program_pages
]
