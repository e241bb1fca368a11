from django.urls import path

from drp.dashboard import home

urlpatterns = [path("", home.start, name="start")]

program_pages = [
    path("", home.home, name="home"),
]
