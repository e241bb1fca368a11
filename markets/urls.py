from markets.pages import orders
from markets.rulebooks.california import pages as california

program_pages = [
    *orders.program_pages,
    *california.program_pages,
]
