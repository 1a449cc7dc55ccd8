"""gunicorn's settings: `gunicorn --config python:svar_lab.hosting.gunicorn`."""

import gc
import logging
from importlib import import_module
from pathlib import Path
from time import perf_counter
from typing import Any

import svar_core
from svar_core.runtime.compile_notice import announced
from svar_core.runtime.pool import in_place, thread_count
from svar_lab.hosting.application import warm_up
from svar_lab.hosting.kernels import compile_all
from svar_lab.hosting.logs import FORMAT, logger
from svar_lab.settings import ServerSettings

_settings = ServerSettings.from_environment()
# Imported before the fork, they are shared, and no visitor waits for them.
_NEEDED_LATER = ("statsmodels.tsa.stattools", "svar_core.figures.matplotlib_figure")

wsgi_app = "svar_lab.hosting.application:create_app()"
bind = _settings.bind
workers = _settings.workers or min(max(thread_count(), 2), 8)
worker_class = "gthread"
# The spare threads serve files, the health check and the word "busy".
threads = _settings.requests + 8
# Workers are forked with the kernels loaded, so one that is killed is replaced at once.
preload_app = True
# A kept connection would tie its visitor to one worker, however long that worker's queue is.
keepalive = 0
graceful_timeout = 5
limit_request_line = 8190
loglevel = _settings.log_level
control_socket_disable = True
# A container's own disk can stall the workers' heartbeat.
worker_tmp_dir = "/dev/shm" if Path("/dev/shm").is_dir() else None

logging.basicConfig(format=FORMAT)
logger.setLevel(loglevel.upper())


def on_starting(arbiter: Any) -> None:
    """Runs before the port opens."""
    logger.info("Compiling or loading the numerical kernels")
    announced.set()
    began = perf_counter()
    compile_all()
    for name in _NEEDED_LATER:
        import_module(name)
    for name in svar_core.__all__:
        getattr(svar_core, name)
    with in_place():  # No thread may be running when the workers are forked.
        warm_up(arbiter.app.wsgi())
    gc.freeze()  # A full collection would otherwise search every imported module, mid-request.
    logger.info("Ready after %.1f s, with %r", perf_counter() - began, _settings)
