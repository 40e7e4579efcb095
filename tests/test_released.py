"""Every name that a release made public is still there, with its parameters in their order."""

import inspect
import tomllib
from importlib import import_module
from pathlib import Path

import pytest
from typer.main import get_command

from carbonclear.cli.app import app
from carbonclear.sources.scenario import Scenario

RELEASED = tomllib.loads(Path(__file__).with_name("released.toml").read_text())


@pytest.mark.parametrize("name", RELEASED["python"])
def test_a_python_name_takes_the_calls_that_it_took(name):
    module, _, last = name.rpartition(".")
    found, before = getattr(import_module(module), last), RELEASED["python"][name]
    if not before:
        assert issubclass(found, Exception)
        return
    now = inspect.signature(getattr(found, "fn", found)).parameters
    positional = [n for n, p in now.items() if p.kind is p.POSITIONAL_OR_KEYWORD and n in before]
    assert set(before) <= set(now)
    assert positional == before[: len(positional)] == list(now)[: len(positional)]
    assert all(now[n].default is not inspect.Parameter.empty for n in set(now) - set(before))


@pytest.mark.parametrize("command", RELEASED["commands"])
def test_a_command_keeps_its_arguments_and_flags(command):
    now = [name for given in get_command(app).commands[command].params for name in given.opts]
    assert set(RELEASED["commands"][command]) <= set(now)


def test_the_scenario_keeps_its_keys():
    assert set(RELEASED["scenario_keys"]) <= set(Scenario().settings())
