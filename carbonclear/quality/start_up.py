"""Import Great Expectations without the work that our suites have no use for."""

from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy
from importlib import import_module

from pydantic.v1 import main as models
from pydantic.v1.fields import ModelField

from carbonclear.imports import hiding


def import_for_frames_only() -> None:
    """It then cannot validate a SQL database, so this is only for a process of our own."""
    with hiding("sqlalchemy", "shapely"), inheriting_fields_quickly():
        import_module("great_expectations")


@contextmanager
def inheriting_fields_quickly() -> Iterator[None]:
    """Pydantic 1 copies a model's fields in depth for each subclass, and there are hundreds.

    A subclass changes only a field's own attributes, its description and its validators.
    """
    in_depth = vars(models)["smart_deepcopy"]
    vars(models)["smart_deepcopy"] = _copied
    try:
        yield
    finally:
        vars(models)["smart_deepcopy"] = in_depth


def _copied(fields: dict[str, ModelField]) -> dict[str, ModelField]:
    copies = {name: copy(field) for name, field in fields.items()}
    for field in copies.values():
        field.field_info, field.class_validators = (
            copy(field.field_info),
            copy(field.class_validators),
        )
    return copies
