"""The pages of meter data. They only translate: the rules are in the modules that they call."""
