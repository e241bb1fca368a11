"""What `drp benchmark` measures. docs/speed.md gives the method and the figures."""
