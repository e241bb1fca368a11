from django.urls import path

from drp.customers import pages, register

program_pages = [
    path("customers/", register.customers, name="customers"),
    path("customers/answer/", pages.answer, name="customer-answer"),
    path("customers/<int:pk>/", pages.customer, name="customer"),
    path("customers/<int:pk>/rename/", register.rename, name="rename-customer"),
    path("customers/<int:pk>/facilities/<int:facility>/move/", register.move, name="move-facility"),
    path("customers/<int:pk>/contacts/", pages.contacts, name="customer-contacts"),
    path("customers/<int:pk>/events/", pages.events, name="customer-events"),
    path("customers/<int:pk>/events/<str:day>/<int:facility>/", pages.event, name="customer-event"),
]
