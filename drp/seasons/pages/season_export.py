"""Downloading a program, or an aggregator's slice of it, as a season folder."""

from tempfile import TemporaryFile

from django.http import FileResponse, HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.urls import path

from drp.seasons.export import EXPORTERS, export_zip
from registration.access import Menu, page
from registration.actors import Actor


@page(EXPORTERS, menu=Menu("Season folder", "Money", 40))
def season_folder(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    if request.GET.get("download") != "zip":
        return render(request, "settlement/season_folder.html")
    return zip_download(actor)


def zip_download(actor: Actor) -> FileResponse:
    file = TemporaryFile()  # noqa: SIM115 The response closes it.
    export_zip(actor, file)
    file.seek(0)
    return FileResponse(file, as_attachment=True, filename=f"{actor.program.slug}.zip")


program_pages = [path("season-folder/", season_folder, name="season-folder")]
