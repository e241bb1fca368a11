import pytest

from drp.common.refusals import Refusal
from drp.embedded.schema import require_purpose


def test_the_demo_refuses_a_database_with_real_users(django_user_model):
    django_user_model.objects.create(username="operator")
    require_purpose(demo=False)
    with pytest.raises(Refusal, match="holds real users"):
        require_purpose(demo=True)


def test_serve_refuses_a_database_that_the_demo_has_taken(django_user_model):
    require_purpose(demo=True)
    django_user_model.objects.create(username="operator")
    require_purpose(demo=True)
    with pytest.raises(Refusal, match="holds the demo"):
        require_purpose(demo=False)
