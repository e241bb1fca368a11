from registration.pages import (
    approvals,
    audit_log,
    background,
    controls,
    drafts,
    facilities,
    guide,
    keys,
    pairs,
    participants,
    program,
    rules,
    setup,
)
from registration.pages.accounts import invitations, own_account, passwords, sign_in, users

urlpatterns = [route for pages in (own_account, invitations, passwords, setup, sign_in) for route in pages.urlpatterns]
program_pages = [
    route
    for pages in (
        approvals,
        audit_log,
        background,
        controls,
        drafts,
        facilities,
        guide,
        keys,
        pairs,
        participants,
        program,
        rules,
        setup,
        users,
    )
    for route in pages.program_pages
]
