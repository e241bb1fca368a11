"""The pages that draw metering's readings beside settlement's baselines."""
