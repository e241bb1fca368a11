from django.urls import path

from drp.sign_up.pages import accounts, applicant, applications, settings

urlpatterns = [
    path("sign-up/<slug:slug>/", applicant.sign_up, name="sign-up"),
    path("apply/<str:token>/", applicant.apply, name="apply"),
]
program_pages = [
    path("applications/", applications.applications, name="applications"),
    path("applications/<int:pk>/", applications.application, name="application"),
    path("applications/page/", settings.sign_up_page, name="sign-up-page"),
    path("applications/accounts/", accounts.accounts, name="eligible-accounts"),
]
