import pytest

from drp.common.refusals import Refusal
from drp.common.validation import Fields, Name, validated


class Site(Fields):
    name: Name


def test_a_name_on_two_lines_is_refused_in_words():
    with pytest.raises(Refusal, match=r"name: It may not contain '\\n'"):
        validated(Site, {"name": "Cold\nStore"}, "bad-field")
