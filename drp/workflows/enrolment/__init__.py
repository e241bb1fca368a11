"""Taking an enrolment through its tests, which draw on notices and on meter data."""
