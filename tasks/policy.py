"""What every task shares: when to try again, and how arguments are passed."""

from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

from prefect import Task, task
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import State, TaskRun

from carbonclear.errors import CarbonclearError

Parameters = ParamSpec("Parameters")
Result = TypeVar("Result")


def pipeline_task(function: Callable[Parameters, Result]) -> Task[Parameters, Result]:
    """A task that is retried after an unforeseen failure, and whose data Prefect never stores."""
    return task(
        cache_policy=NO_CACHE,
        persist_result=False,
        retries=2,
        retry_delay_seconds=[1, 5],
        retry_condition_fn=_may_pass_next_time,
    )(function)


def _may_pass_next_time(task: Task[..., Any], task_run: TaskRun, state: State[Any]) -> bool:
    # Bad input, a failed audit and a wait that has run out would all end the same way again.
    return not isinstance(state.data, CarbonclearError)
