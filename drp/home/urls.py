from django.urls import path

from drp.home.page import home, start

urlpatterns = [path("", start, name="start")]
program_pages = [path("", home, name="home")]
