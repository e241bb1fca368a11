"""A VTN for OpenADR 3.1, and in `v2` for 2.0b. docs/openadr.md says which parts are served."""
