from django.contrib.auth import views as auth
from django.urls import URLPattern, path

from registration.access import public

urlpatterns = [
    path("accounts/login/", public("It asks for a password.")(auth.LoginView.as_view()), name="login"),
    path("accounts/logout/", public("It only ends the caller's session.")(auth.LogoutView.as_view()), name="logout"),
]

program_pages: list[URLPattern] = []
