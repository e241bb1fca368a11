"""OpenADR 2.0b, over simple HTTP with polling. It shares its clients, events and telemetry with 3.1."""
