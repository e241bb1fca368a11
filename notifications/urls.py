from django.urls import path

from notifications.pages import announcements, channels, contacts, deliveries, links, notices, twilio, wordings

urlpatterns = [
    path("ack/<slug:token>", links.acknowledge_link, name="acknowledge-link"),
    path("carriers/twilio/status/<int:attempt>/<slug:token>/", twilio.status, name="twilio-status"),
    path("carriers/twilio/keys/<slug:token>/", twilio.keys, name="twilio-keys"),
    path("carriers/twilio/replies/", twilio.reply, name="twilio-reply"),
]

program_pages = [
    path("notices/", notices.notices, name="notices"),
    path("notices/board/", notices.board, name="notice-board"),
    path("notices/<int:pk>/", notices.notice, name="notice"),
    path("notices/deliveries/", deliveries.deliveries, name="deliveries"),
    path("notices/deliveries/<int:pk>/retry/", deliveries.retry, name="retry-delivery"),
    path("notices/deliveries/<int:pk>/fax.pdf", deliveries.fax, name="delivery-fax"),
    path("announcements/", announcements.announcements, name="announcements"),
    path("announcements/new/", announcements.new_announcement, name="new-announcement"),
    path("announcements/<int:pk>/", announcements.announcement, name="announcement"),
    path("contacts/", contacts.contacts, name="contacts"),
    path("contacts/new/", contacts.new_contact, name="new-contact"),
    path("contacts/<int:pk>/", contacts.contact, name="contact"),
    path("wording/", wordings.wording, name="wording"),
    path("channels/", channels.channels, name="channels"),
    path("channels/gateways/new/", channels.gateway, name="new-gateway"),
    path("channels/gateways/<int:pk>/", channels.gateway, name="gateway"),
]
