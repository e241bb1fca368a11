"""Baseline methods: pure arithmetic on the loads of many facilities at once. Each module has a `METHOD`."""
