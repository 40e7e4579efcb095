"""Serve the deployments of `prefect.yaml` from this process, with no work pool."""

from collections.abc import Mapping
from pathlib import Path

import yaml
from prefect import serve
from prefect.client.schemas.schedules import CronSchedule
from prefect.deployments.runner import RunnerDeployment
from prefect.types.entrypoint import EntrypointType
from prefect.utilities.importtools import import_object

from carbonclear.errors import InputError

# It stands beside this folder, in the repository and in a wheel alike.
_DEFINITIONS = Path(__file__).parents[1] / "prefect.yaml"


def deployments(parameters: Mapping[str, object], cron: str | None) -> list[RunnerDeployment]:
    """The deployments with these default parameters. `cron` replaces the daily schedule."""
    served = []
    for entry in yaml.safe_load(_DEFINITIONS.read_text(encoding="utf-8"))["deployments"]:
        flow = import_object(entry["entrypoint"])
        deployment = flow.to_deployment(
            name=entry["name"],
            description=entry["description"],
            concurrency_limit=entry["concurrency_limit"],
            schedules=[_schedule(given, cron) for given in entry.get("schedules", [])],
            parameters={k: v for k, v in parameters.items() if k in flow.parameters.properties},
            entrypoint_type=EntrypointType.MODULE_PATH,
        )
        served.append(deployment)
    return served


def serve_forever(served: list[RunnerDeployment]) -> None:
    """Run scheduled and requested runs until interrupted, then pause the schedules."""
    serve(*served, print_starting_message=False)


def _schedule(given: dict[str, str], cron: str | None) -> CronSchedule:
    try:
        return CronSchedule(cron=cron or given["cron"], timezone=given["timezone"])
    except ValueError as error:
        raise InputError(
            f"--cron '{cron}' is not a schedule. Give minute, hour, day, month and weekday, "
            "such as '0 6 * * *'."
        ) from error
