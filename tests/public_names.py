"""List carbonclear's public names. At a release, `python -m tests.public_names` records them."""

import dataclasses
import inspect
import json
import pkgutil
import tempfile
import textwrap
import tomllib
from contextlib import suppress
from pathlib import Path

import duckdb
import yaml
from typer.main import get_command

import carbonclear
from carbonclear import market
from carbonclear.cli.app import app
from carbonclear.errors import InputError
from carbonclear.sources.scenario import Scenario, built_in_names
from carbonclear.warehouse.draft import draft

RECORD = Path(__file__).with_name("released.toml")
HEADER = """\
# The public names of the releases so far, as `python -m tests.public_names` adds them. Remove none.
# Among parameters, "name=" has a default, and those after "*" are given by keyword.
"""
# The names of docs/python-api.md, and the classes that they return or raise.
PYTHON_NAMES = [
    *(f"market.{name}" for name in market.__all__),
    "explain",
    "open",
    "run",
    "desk.Results",
    "desk.Study",
    "errors.CarbonclearError",
    "errors.InputError",
    "errors.RunError",
    "findings.Finding",
    "flows.study.run_study",
    "flows.study.validate_study",
    "flows.sweep.SweepViolationError",
    "flows.sweep.run_sweep",
    "study.ranges.stored_ranges",
    "study.request.RunRequest",
    "study.request.request_for",
    "study.summary.InfeasibleError",
    "study.summary.RunSummary",
    "study.summary.ViolationError",
    "sweep.request.SweepRequest",
    "sweep.request.sweep_request_for",
    "sweep.summary.SweepSummary",
    "warehouse.checks.Verdict",
]
# In these sections each list is a call's parameters. In the others it is a set of names.
SIGNATURES = ("python", "deployments", "arguments")


def public_names():
    """By section and then by name, a list of what belongs to that name."""
    return _python() | _commands() | _scenarios() | _deployments() | _relations()


def broken_promises(section, released, now):
    """In words, each way in which a program that uses the released names would now fail."""
    for name, before in released.items():
        if name not in now:
            yield f"{name} is gone"
        elif section in SIGNATURES:
            yield from (f"{name}: {fault}" for fault in _broken_calls(before, now[name]))
        else:
            yield from (f"{name}: {part} is gone" for part in before if part not in now[name])


def _broken_calls(before, now):
    def by_position(parameters):
        return [name.rstrip("=") for name in parameters[: [*parameters, "*"].index("*")]]

    if by_position(now)[: len(by_position(before))] != by_position(before):
        yield "the positional parameters have changed"
    for name in before:
        if name != "*" and name not in now and f"{name}=" not in now:
            yield f"{name} is gone or has lost its default"
    for name in now:
        if name not in before and not name.startswith("*") and not name.endswith("="):
            yield f"{name} is now required"


def _parameters(function):
    names = []
    for name, parameter in inspect.signature(getattr(function, "fn", function)).parameters.items():
        if parameter.kind >= parameter.KEYWORD_ONLY and "*" not in names:
            names.append("*")
        if parameter.kind is parameter.VAR_KEYWORD:
            names.append("**")
        elif name != "self":
            names.append(name + "=" * (parameter.default is not parameter.empty))
    return names


def _python():
    calls, attributes, exceptions = {}, {}, {}
    for name in (f"carbonclear.{name}" for name in PYTHON_NAMES):
        try:
            found = pkgutil.resolve_name(name)
        except (ImportError, AttributeError):
            continue
        if inspect.isclass(found) and issubclass(found, Exception):
            exceptions[name] = [base.__name__ for base in found.__mro__[1:-2]]
        else:
            calls[name] = _parameters(found)
        if inspect.isclass(found):
            attributes[name] = _attributes(found)
            for attribute in attributes[name]:
                if inspect.isfunction(method := getattr(found, attribute, None)):
                    calls[f"{name}.{attribute}"] = _parameters(method)
    return {"python": calls, "attributes": attributes, "exceptions": exceptions}


def _attributes(kind):
    """Its fields, properties and methods, without those that a library's base class gives it."""
    names = (
        [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    )
    names += getattr(kind, "model_fields", [])
    names += [n for base in kind.__mro__ if "carbonclear" in base.__module__ for n in vars(base)]
    return sorted({name for name in names if not name.startswith(("_", "model_"))})


def _commands():
    main = get_command(app)
    commands = {"carbonclear": main, **main.commands}
    flags, arguments = {}, {}
    for name, command in commands.items():
        options = [given for given in command.params if given.param_type_name == "option"]
        flags[name] = [flag for option in options for flag in option.opts + option.secondary_opts]
        arguments[name] = [
            a.name + "=" * (not a.required) for a in command.params if a not in options
        ]
    return {"flags": flags, "arguments": arguments}


def _scenarios():
    return {"scenarios": {"built_in": sorted(built_in_names()), "keys": list(_keys())}}


def _keys():
    """The fixed keys, and an example of each key that holds a name of the user's choice."""
    yield from Scenario().settings()
    own_bid = [f"consumers.NAME.{part}" for part in ("carbon_cost", "scale", "utility")]
    for key in ("emission_factors.FUEL", *own_bid):
        with suppress(InputError):
            Scenario().with_values({key: 1})
            yield key


def _deployments():
    text = (Path(carbonclear.__file__).parents[1] / "prefect.yaml").read_text(encoding="utf-8")
    flows = {}
    for deployment in yaml.safe_load(text)["deployments"]:
        flow = pkgutil.resolve_name(deployment["entrypoint"])
        flows[f"{flow.name}/{deployment['name']}"] = ["*", *_parameters(flow)]
    return {"deployments": flows}


def _relations():
    with tempfile.TemporaryDirectory() as folder:
        with draft(path := Path(folder) / "new.duckdb"):
            pass
        with duckdb.connect(path, read_only=True) as connection:
            columns = connection.sql(
                "SELECT schema_name || '.' || table_name, list(column_name ORDER BY column_index) "
                "FROM duckdb_columns() WHERE NOT internal GROUP BY ALL"
            ).fetchall()
    return {"tables_and_views": dict(columns)}


def record():
    released, lines = tomllib.loads(RECORD.read_text(encoding="utf-8")), []
    for section, now in public_names().items():
        before = released.get(section, {})
        for fault in broken_promises(section, before, now):
            print(f"Broken: {fault}")
        lines += ["", f"[{section}]"]
        for name in sorted(before | now):
            parts = list(dict.fromkeys(now.get(name, []) + before.get(name, [])))
            if section in SIGNATURES:
                is_broken = name not in now or any(
                    _broken_calls(before.get(name, now[name]), now[name])
                )
                parts = before[name] if is_broken else now[name]
            entry = f'"{name}" = {json.dumps(parts)}'
            lines += textwrap.wrap(entry, 100, subsequent_indent="    ", break_on_hyphens=False)
    RECORD.write_text(HEADER + "\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    record()
