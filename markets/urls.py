from django.urls import URLPattern

program_pages: list[URLPattern] = []
