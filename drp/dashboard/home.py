"""Where a user lands."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path

from registration.access import Menu, page, page_url, signed_in
from registration.actors import Actor
from registration.models import Membership
from registration.roles import EVERYONE


@signed_in
def start(request: HttpRequest) -> HttpResponse:
    """Goes straight to a user's only program, and lists several."""
    memberships = Membership.unscoped.filter(user=request.user).select_related("program__sponsor", "participant")
    if len(memberships) == 1:
        return redirect(page_url(memberships[0].program, "home"))
    return render(request, "dashboard/programs.html", {"memberships": memberships})


@page(EVERYONE, menu=Menu("Home", ""))
def home(request: HttpRequest, actor: Actor) -> HttpResponse:
    return render(request, "dashboard/home.html")


urlpatterns = [path("", start, name="start")]
program_pages = [path("", home, name="home")]
