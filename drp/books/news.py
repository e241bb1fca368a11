"""Telling customers of their statements, unseen by the operator."""

from drp.books.models import PayoutList
from notifications.models import Contact
from notifications.news.issuing import store_news
from notifications.notices.kinds import Topic
from notifications.notices.news_items import CustomerStatementIssued
from registration.access import page_url
from registration.models import Program


def tell_customers(program: Program, payouts: PayoutList) -> None:
    """Only those with a contact that asks. A customer has no list of notices, and its page shows the statement."""
    asking = Contact.of(program).filter(removed_at=None, topics__contains=[Topic.CUSTOMER_STATEMENT])
    given = payouts.payouts.filter(is_given=True, customer__in=asking.values("customer"))
    text, home = f"{payouts.aggregator} has issued your statement for {payouts.month:%B %Y}.", page_url(program, "home")
    told = (
        (customer, CustomerStatementIssued(id=pk, text=text, month=payouts.month, version=version), home)
        for pk, customer, version in given.values_list("pk", "customer", "version")
    )
    store_news(program, told)
