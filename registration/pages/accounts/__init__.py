"""The pages of users' accounts: signing in, passwords, invitations and a participant's users."""
