"""Keep a command and its flow run in step: stopping either one cancels the other."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from uuid import UUID

from httpx import HTTPError
from prefect import get_client
from prefect.exceptions import ObjectNotFound
from prefect.runtime import flow_run
from prefect.states import Cancelled

from carbonclear.stopping import is_watching, on_stop, stop

_POLL_SECONDS = 2.0


@contextmanager
def cancellable() -> Iterator[None]:
    """Prefect does this itself for a deployment's run, but nobody watches a command's."""
    if not is_watching():
        yield
        return
    run_id, client, ended = UUID(str(flow_run.id)), get_client(sync_client=True), threading.Event()

    def stop_if_cancelled() -> None:
        while not ended.wait(_POLL_SECONDS):
            with suppress(HTTPError, ObjectNotFound, RuntimeError):  # RuntimeError: client closed
                state = client.read_flow_run(run_id).state
                if state and (state.is_cancelling() or state.is_cancelled()):
                    stop(signal.SIGTERM)

    threading.Thread(target=stop_if_cancelled, daemon=True).start()
    try:
        with on_stop(lambda: client.set_flow_run_state(run_id, Cancelled(), force=True)):
            yield
    finally:
        ended.set()
