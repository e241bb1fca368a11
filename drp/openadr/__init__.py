"""An OpenADR 3.1 VTN, by which controllers are dispatched. docs/openadr.md says which parts are served."""
