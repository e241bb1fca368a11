"""The subcommands of `drp`: one module each, whose `command` is a click command."""
