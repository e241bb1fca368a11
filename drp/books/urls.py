from django.urls import path

from drp.books.pages import payouts, statements, terms

program_pages = [
    path("books/", payouts.payout_lists, name="payout-lists"),
    path("books/payouts/<int:pk>/", payouts.payout_list, name="payout-list"),
    path("books/log/", payouts.log, name="books-log"),
    path("books/terms/", terms.all_terms, name="terms"),
    path("books/terms/default/", terms.default_terms, name="default-terms"),
    path("books/terms/sheet/", terms.sheet, name="terms-sheet"),
    path("books/terms/<int:pk>/", terms.customer_terms, name="customer-terms"),
    path("books/customers/<int:pk>/", statements.statements, name="customer-statements"),
    path("books/statements/<int:pk>/", statements.statement, name="customer-statement"),
]
