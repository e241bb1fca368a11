"""Downloading a program, or an aggregator's slice of it, as a season folder."""

from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.urls import path

from drp.seasons.background_work import SeasonFolder
from drp.seasons.export import EXPORTERS
from registration.access import Menu, page
from registration.actors import Actor
from registration.background.redirects import ask_and_follow


@page(EXPORTERS, menu=Menu("Season folder", "Money", 40))
def season_folder(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    if request.GET.get("download") != "zip":
        return render(request, "settlement/season_folder.html")
    return ask_and_follow(request, actor, SeasonFolder(), request.path)


program_pages = [path("season-folder/", season_folder, name="season-folder")]
