"""On one Linux machine, jobs are forked from a process that has already loaded their libraries.

Loading pandas, xarray and dask takes longer than most jobs do. Snakemake still decides what runs
and when: a rule's command hands its job to this server and waits. Where there is no server (other
systems, a cluster, conda), the command runs the job itself. Without the server, the sample
takes 80% longer.
"""

import gc
import json
import multiprocessing
import os
import signal
import socket
import struct
import subprocess
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from importlib import import_module
from multiprocessing.connection import wait
from typing import IO, Any

from dampheat.cli.job import OUT_OF_MEMORY, JobRequest, execute, report_failure
from dampheat.parallel import can_fork, exit_with_parent
from dampheat.pipeline.job import job_module

#: The environment variable through which scripts/job.py finds the server.
ADDRESS = "DAMPHEAT_JOB_SERVER"
#: The server's standard input, on which `JobServer.expect` names modules.
_INPUT = 0
#: BLAS threads would be running at each fork, and Arrow's own allocator keeps 60 MB more.
_ENVIRONMENT = {"OPENBLAS_NUM_THREADS": "1", "ARROW_DEFAULT_MEMORY_POOL": "system"}
#: What nearly every job imports. It is loaded while Snakemake is still finding out what to run.
_SHARED_MODULES = ("dampheat.config", "dask.multiprocessing", "netCDF4", "pandas")


@dataclass(frozen=True)
class JobServer:
    """A running server; or none, with an empty address."""

    address: str = ""
    _input: IO[bytes] | None = None

    def expect(self, rules: Iterable[str]) -> None:
        """Have it load the libraries of these rules' jobs, in this order, whenever it is idle."""
        if self._input:
            with suppress(OSError):  # the jobs then run without it
                self._input.write(" ".join(map(job_module, rules)).encode())


@contextmanager
def job_server() -> Iterator[JobServer]:
    """Start a server, if jobs can be forked here."""
    if sys.platform != "linux" or not can_fork():
        yield JobServer()
        return
    with socket.socket(socket.AF_UNIX) as listener:
        listener.bind("")  # Linux picks a name, which leaves no file behind
        listener.listen(socket.SOMAXCONN)
        address = listener.getsockname().hex()
        server = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, str(listener.fileno())],
            bufsize=0,
            stdin=subprocess.PIPE,
            pass_fds=[listener.fileno()],
            env=_ENVIRONMENT | os.environ,
        )
    with server:
        try:
            yield JobServer(address, server.stdin)
        finally:
            server.kill()


def _serve(listener: socket.socket) -> None:
    """Until the run's process ends, which closes this one's standard input."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    expected = list(_SHARED_MODULES)
    running: dict[Any, tuple[Any, JobRequest, socket.socket]] = {}
    while True:
        ready = wait([listener, _INPUT, *running], 0 if expected else None)
        if not ready:
            _load(expected.pop(0))
        if _INPUT in ready:
            if not (modules := os.read(_INPUT, 4096)):
                os._exit(0)
            expected += modules.decode().split()
        for job, request, connection in [running.pop(each) for each in ready if each in running]:
            job.join()
            if job.exitcode == -signal.SIGKILL:
                report_failure(request, f"The job {request.name} {OUT_OF_MEMORY}")
            with connection, suppress(OSError):
                connection.sendall(str(job.exitcode).encode())
        if listener in ready and (accepted := _accept(listener)):
            connection, folder, environment, arguments = accepted
            os.chdir(folder)
            request = JobRequest.of(arguments)
            # xarray imports dask.array, 0.3 s, with the first Dataset that a worker makes.
            _load(job_module(request.rule), *["dask.array"] * (request.rule == "read_grids"))
            job = multiprocessing.get_context("fork").Process(
                target=_run, args=(request, environment)
            )
            job.start()
            running[job.sentinel] = job, request, connection


def _accept(listener: socket.socket) -> tuple[socket.socket, str, dict[str, str], list[str]] | None:
    """The next request, unless it is another user's or its sender has been killed."""
    connection, _ = listener.accept()
    peer = connection.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, struct.calcsize("iII"))
    if struct.unpack("iII", peer)[1] == os.geteuid():
        with suppress(OSError, ValueError), connection.makefile("rb") as sent:
            folder, environment, arguments = json.load(sent)
            return connection, folder, environment, arguments
    connection.close()
    return None


def _load(*modules: str) -> None:
    """Imports leave no garbage, and searching them for it adds a fifth to their time."""
    gc.disable()
    for module in modules:
        with suppress(Exception):  # the job will meet the same error, and report it
            import_module(module)
    gc.freeze()
    gc.enable()


def _run(request: JobRequest, environment: dict[str, str]) -> None:
    exit_with_parent()
    os.environ.update(environment)
    execute(request)


if __name__ == "__main__":
    _serve(socket.socket(fileno=int(sys.argv[1])))
