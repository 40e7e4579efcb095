"""What makes a command start sooner must change nothing else."""

import sys

import httpx
import pytest
from pydantic.v1 import BaseModel, ValidationError, validator

from carbonclear.imports import hiding, put_off
from carbonclear.quality.start_up import inheriting_fields_quickly


@pytest.fixture
def library(tmp_path, monkeypatch):
    (tmp_path / "heavy_library.py").write_text("SIZE = 3\ndef double(n): return 2 * n\n")
    monkeypatch.syspath_prepend(tmp_path)
    yield "heavy_library"
    sys.modules.pop("heavy_library", None)


def test_a_module_that_is_put_off_loads_on_its_first_use(library):
    put_off(library, "double")
    import heavy_library
    from heavy_library import double

    assert "SIZE" not in vars(sys.modules[library])
    assert (double(n=4), heavy_library.SIZE, vars(sys.modules[library])["SIZE"]) == (8, 3, 3)


def test_a_library_is_hidden_only_within_the_block(library):
    with hiding(library, "pytest"):
        assert __import__("pytest") is pytest
        with pytest.raises(ImportError):
            __import__(library)
    assert __import__(library).SIZE == 3


def test_a_subclass_with_quickly_copied_fields_leaves_its_base_alone():
    with inheriting_fields_quickly():

        class Base(BaseModel):
            size: int = 1

        class Small(Base):
            class Config:
                fields = {"size": {"alias": "n", "exclude": True}}  # noqa: RUF012

            @validator("size")
            def _small(cls, size):
                assert size < 5
                return size

        class Sibling(Base):
            @validator("size")
            def _doubled(cls, size):
                return 2 * size

    assert (Base(size=9).dict(), Sibling(size=9).dict()) == ({"size": 9}, {"size": 18})
    assert (Small(n=2).size, Small(n=2).dict()) == (2, {})
    with pytest.raises(ValidationError):
        Small(n=9)


@pytest.mark.parametrize("route", ["flow_runs/count", "deployments/count"])
def test_the_private_server_answers_any_route_but_only_with_its_password(prefect_api, route):
    from prefect.settings import get_current_settings

    api = get_current_settings().api
    user, _, password = api.auth_string.get_secret_value().partition(":")
    statuses = [
        httpx.post(
            f"{api.url}/{route}", json={}, auth=auth, trust_env=False, timeout=60
        ).status_code
        for auth in (None, (user, "wrong"), (user, password))
    ]
    assert statuses == [401, 401, 200]
