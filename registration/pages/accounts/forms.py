"""The fields that several account pages ask for."""

from typing import Any

from django import forms
from django.contrib.auth.password_validation import validate_password

from registration.models import User

PASSWORD_HELP = "At least 12 characters, and not a common password. A few unrelated words do well."


def password_field(label: str, purpose: str, help_text: str = "") -> forms.CharField:
    widget = forms.PasswordInput(attrs={"autocomplete": purpose})
    return forms.CharField(label=label, max_length=1000, strip=False, widget=widget, help_text=help_text)


def code_field(help_text: str) -> forms.CharField:
    widget = forms.TextInput(attrs={"autocomplete": "one-time-code"})
    return forms.CharField(max_length=40, widget=widget, help_text=help_text)


class NewPasswordForm(forms.Form):
    password = password_field("New password", "new-password", PASSWORD_HELP)
    password_again = password_field("Repeat the password", "new-password")

    def __init__(self, data: Any, user: User | None = None) -> None:
        super().__init__(data)
        self.user = user

    def clean(self) -> None:
        typed = self.cleaned_data
        if "password" not in typed:
            return
        if typed["password"] != typed.get("password_again", typed["password"]):
            self.add_error("password_again", "The two passwords differ.")
        try:
            validate_password(typed["password"], self.user or User(email=typed.get("email", "")))
        except forms.ValidationError as error:
            self.add_error("password", error)


class NewUserForm(NewPasswordForm):
    field_order = ["your_name", "email"]
    your_name = forms.CharField(max_length=150, widget=forms.TextInput(attrs={"autocomplete": "name"}))
    email = forms.EmailField(max_length=254, label="Your email", help_text="You will sign in with it.")
    password = password_field("Password", "new-password", PASSWORD_HELP)
