"""Give a command a Prefect API: the user's own if one is set, otherwise a private one."""

import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module
from urllib.parse import urlsplit

from carbonclear.cli.private_api import PrivateApi, private_api
from carbonclear.errors import RunError
from carbonclear.imports import fast_imports, hiding, import_on_first_use, is_own_process, put_off
from carbonclear.progress import announce
from carbonclear.temporary import abandoned_folders

_START_SECONDS = 120


@contextmanager
def prefect_session(*modules: str) -> Iterator[None]:
    """Make flows runnable. `modules` are imported while the private server starts."""
    announce("Starting Prefect")
    # Errors reach the terminal as exceptions, and the logs still go to the user's server.
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    bypass_proxy_for_loopback()
    with private_api() as private, ExitStack() as stack:
        for folder in abandoned_folders():
            shutil.rmtree(folder, ignore_errors=True)
        with fast_imports(), hiding("httpx._main"):  # a command line of its own
            if is_own_process():
                _put_off_what_no_run_uses()
            from prefect.settings import get_current_settings

            for module in modules:
                import_module(module)
        # Only now can we see whether the user's Prefect profile names a server.
        named = os.environ.get("PREFECT_API_URL") or get_current_settings().api.url
        # Within another session, the settings name the private server itself.
        if named and not private.answers_at(named):
            private.stop()
            require_api(None)
        else:
            stack.enter_context(_client_settings(private))
            require_api(private)
            if is_own_process():
                # Prefect then records only the types of a flow's parameters, which nobody sees.
                stack.enter_context(hiding("fastapi"))
        stack.callback(_drain_events)
        yield


def is_warm() -> bool:
    """Whether an earlier command in this process has started Prefect."""
    return is_own_process() and "prefect" in sys.modules


@contextmanager
def _client_settings(private: PrivateApi) -> Iterator[None]:
    """Prefect's `temporary_settings` would read and validate all the other settings again."""
    from prefect.context import SettingsContext, get_settings_context
    from pydantic import SecretStr

    context = get_settings_context()
    api, logging = context.settings.api, context.settings.logging
    api = api.model_copy(update={"url": private.url(), "auth_string": SecretStr(private.password)})
    to_api = logging.to_api.model_copy(update={"enabled": False})
    changes = {"api": api, "logging": logging.model_copy(update={"to_api": to_api})}
    settings = context.settings.model_copy(update=changes)
    with SettingsContext(profile=context.profile, settings=settings):
        yield


def _put_off_what_no_run_uses() -> None:
    for module in (
        "prefect.blocks.notifications",
        "prefect.blocks.webhook",
        "graphviz",
        "coolname",
    ):
        put_off(module)
    # SciPy imports the first two for nothing, and CVXPY the third to see that it is there.
    for module in ("numpy.f2py", "numpy.testing", "scipy.optimize"):
        import_on_first_use(module)


def bypass_proxy_for_loopback() -> None:
    """HTTP clients fail on a SOCKS proxy in the environment, even for hosts that it exempts."""
    exempt = os.environ.get("no_proxy") or os.environ.get("NO_PROXY")
    os.environ["no_proxy"] = ",".join(filter(None, [exempt, "127.0.0.1"]))
    if urlsplit(os.environ.get("PREFECT_API_URL", "")).hostname in (None, "127.0.0.1", "localhost"):
        for name, value in list(os.environ.items()):
            if name.lower().endswith("_proxy") and value.lower().startswith("socks"):
                del os.environ[name]


def require_api(private: PrivateApi | None) -> None:
    """Wait for the API's first answer, or say why there is none."""
    import httpx
    from prefect import get_client

    try:
        client = get_client(sync_client=True, httpx_settings={"timeout": _START_SECONDS})
    except (ImportError, ValueError) as error:
        raise RunError(
            f"The Prefect API cannot be reached with these settings: {error}\n"
            "Check PREFECT_API_URL and any *_PROXY variable."
        ) from error
    with client:
        try:
            client.hello()
        except httpx.HTTPError as error:
            if private:
                raise private.failure() from error
            raise RunError(
                f"The Prefect API at {client.api_url} does not answer: {error}\n"
                "Start that server, or unset PREFECT_API_URL to run without one."
            ) from error


def _drain_events() -> None:
    """Prefect would otherwise send its last events at exit, when a private server is gone."""
    from prefect.events.worker import EventsWorker

    EventsWorker.drain_all(timeout=5)
