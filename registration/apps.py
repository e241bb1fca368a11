from django.apps import AppConfig
from django.contrib.auth.signals import user_logged_in


class RegistrationConfig(AppConfig):
    name = "registration"

    def ready(self) -> None:
        from registration.accounts.sessions import stamp

        user_logged_in.connect(stamp)
