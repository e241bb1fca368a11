from markets.pages import orders
from markets.rulebooks.california import pages as california
from markets.trades import views as trades

program_pages = [
    *orders.program_pages,
    *trades.program_pages,
    *california.program_pages,
]
