from markets.pages import exceptions, new_order, orders, outsized, records, standing, trades
from markets.pages.rulebook_pages import own_pages
from registration.rulebooks import all_rulebooks

program_pages = [
    *orders.program_pages,
    *exceptions.program_pages,
    *outsized.program_pages,
    *records.program_pages,
    *new_order.program_pages,
    *standing.program_pages,
    *trades.program_pages,
    *(route for rulebook in all_rulebooks() for route in own_pages(rulebook.name)),
]
