"""Designing a program that is written as a tariff: its draft, its versions, and their pages."""
