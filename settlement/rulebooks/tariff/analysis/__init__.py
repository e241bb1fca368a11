"""What a tariff gives the monitor, the reports, the what-if and the pages of baselines."""
