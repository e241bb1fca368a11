from django.urls import path

from notifications.views import links, notices

urlpatterns = [path("ack/<slug:token>", links.acknowledge_link, name="acknowledge-link")]

program_pages = [
    path("notices/", notices.notices, name="notices"),
    path("notices/board/", notices.board, name="notice-board"),
    path("notices/<int:pk>/", notices.notice, name="notice"),
]
