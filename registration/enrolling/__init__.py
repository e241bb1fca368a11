"""The enrolment workflow, from a draft to a cleared facility and the end of its agreement."""
