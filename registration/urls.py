from registration.pages import (
    account,
    audit_log,
    drafts,
    facilities,
    guide,
    invitations,
    participants,
    passwords,
    program,
    rules,
    setup,
    sign_in,
    users,
)

urlpatterns = [route for pages in (account, invitations, passwords, setup, sign_in) for route in pages.urlpatterns]
program_pages = [
    route
    for pages in (audit_log, drafts, facilities, guide, participants, program, rules, setup, users)
    for route in pages.program_pages
]
