"""Users' accounts: passwords, second factors, sessions and single sign-on."""
