"""Serve the deployments of `prefect.yaml` from this process, with no work pool."""

from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime
from pathlib import Path

import yaml
from cronsim import CronSim, CronSimError
from prefect import get_client, serve
from prefect.client.schemas.schedules import CronSchedule
from prefect.deployments.runner import RunnerDeployment
from prefect.exceptions import ObjectNotFound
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


def leave_others_alone(served: list[RunnerDeployment], suffix: str) -> None:
    """Rename ours if a worker, or a `serve` of another study, is using their names."""
    with get_client(sync_client=True) as client, suppress(ObjectNotFound):
        theirs = client.read_deployment_by_name(served[0].full_name)
        is_served = not theirs.paused and any(schedule.active for schedule in theirs.schedules)
        if theirs.work_pool_name or (is_served and theirs.parameters != served[0].parameters):
            for deployment in served:
                deployment.name += f"-{suffix}"


def serve_forever(served: list[RunnerDeployment]) -> None:
    """Run scheduled and requested runs until interrupted, then pause the schedules."""
    serve(*served, print_starting_message=False)


def _schedule(given: dict[str, str], cron: str | None) -> CronSchedule:
    try:
        if cron and not cron.startswith("@"):
            # Prefect takes a sixth field for seconds, and accepts days that never come.
            if len(cron.split()) != 5:
                raise ValueError(cron)
            next(CronSim(cron, datetime.now()))
        return CronSchedule(cron=cron or given["cron"], timezone=given["timezone"])
    except (ValueError, CronSimError, StopIteration) as error:
        raise InputError(
            f"--cron '{cron}' is not a schedule that ever fires. Give minute, hour, day, "
            "month and weekday, "
            "such as '0 6 * * *'."
        ) from error
