"""One event, followed from its call to its money. It reads every app, OpenADR included."""
