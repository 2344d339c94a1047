"""Running tasks through dask, on this machine's cores or on a cluster."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError, ProcessPoolExecutor
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass
from functools import cache, lru_cache
from multiprocessing.connection import wait
from typing import Any, TypeVar

from dampheat.errors import InputError

Item = TypeVar("Item")
Result = TypeVar("Result")

#: Told the stage's name, the tasks done and their total.
Progress = Callable[[str, int, int], None]

_CONNECT_TIMEOUT_S = 10
#: How long a cluster may be without a worker: at the start, and once it has had one.
_FIRST_WORKER_TIMEOUT_S = 600
_NEXT_WORKER_TIMEOUT_S = 60
_POLL_S = 2
#: The most processes that a pool can have on Windows.
_MAX_SPAWNED = 61


def can_fork() -> bool:
    """Forking saves each process a second of imports, but only on Linux is it safe."""
    return sys.platform == "linux" and multiprocessing.get_start_method(True) != "spawn"


def machine_cores() -> int:
    """The cores that this process may run on, found without loading dask."""
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


def usable_cores(asked: int | None = None) -> int:
    """The cores asked for, but no more than affinity and the container's quota allow."""
    from dask.system import cpu_count

    available = int(cpu_count())
    return available if asked is None else max(1, min(asked, available))


@cache
def keep_freed_memory() -> None:
    """Have glibc reuse freed arrays, where it would hand them back to the system.

    It keeps up to twice the largest block that it has freed, and this one is never touched.
    Without it, page faults make reading a file take a third longer.
    """
    bytes(30 << 20)


@dataclass(frozen=True)
class Workers:
    """Where tasks run: on local processes, or on the dask scheduler at an address."""

    cores: int = 1
    scheduler: str | None = None
    progress: Progress | None = None

    @property
    def local_cores(self) -> int:
        """How many tasks run at once on this machine."""
        return usable_cores(self.cores)

    def map(
        self, task: Callable[[Item], Result], items: Sequence[Item], stage: str
    ) -> list[Result]:
        """`task` of each item, in order.

        A cluster's workers have another working directory, so paths must be absolute, and may
        run a task twice, so it must be safe to repeat.
        """
        if not items:
            return []

        def report(done: int) -> None:
            if self.progress:
                self.progress(stage, done, len(items))

        report(0)
        if self.scheduler:
            return _on_cluster(task, items, self.scheduler, report)
        return _on_this_machine(task, items, min(self.local_cores, len(items)), report)


@dataclass(frozen=True)
class _Call:
    """A task with its item. Being opaque, it keeps dask from searching the item for keys."""

    task: Callable[[Any], Any]
    item: Any

    def __call__(self) -> Any:
        keep_freed_memory()
        with one_blas_thread():
            return self.task(self.item)


def one_blas_thread() -> AbstractContextManager[Any]:
    """One thread sums in the same order everywhere, and tasks fill the cores already."""
    limit: AbstractContextManager[Any] = _thread_pools(len(sys.modules)).limit(limits=1)
    return limit


@lru_cache(maxsize=1)
def _thread_pools(_modules_loaded: int) -> Any:
    """Searching the libraries takes 3 ms, so it is repeated only after an import."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def _on_this_machine(
    task: Callable[[Item], Result], items: Sequence[Item], cores: int, report: Callable[[int], None]
) -> list[Result]:
    import dask.local
    import dask.multiprocessing
    from dask.callbacks import Callback

    graph = {("task", index): (_Call(task, item),) for index, item in enumerate(items)}

    def finished(_key: Any, _result: Any, _graph: Any, state: dict[str, Any], _id: Any) -> None:
        report(len(state["finished"]))

    with Callback(posttask=finished):
        if cores == 1:
            return list(dask.local.get_sync(graph, list(graph)))
        context = multiprocessing.get_context("fork" if can_fork() else "spawn")
        cores = cores if can_fork() else min(cores, _MAX_SPAWNED)
        with ProcessPoolExecutor(cores, context, initializer=exit_with_parent) as pool:
            try:
                return list(
                    dask.multiprocessing.get(
                        graph, list(graph), pool=pool, chunksize=1, optimize_graph=False
                    )
                )
            except InputError as error:
                # dask appends the worker's traceback to the message.
                raise getattr(error, "exception", error) from None


def exit_with_parent() -> None:
    """Keep a killed run from leaving workers that wait for ever, or print at Ctrl-C."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    parent = multiprocessing.parent_process()
    assert parent is not None

    def watch() -> None:
        wait([parent.sentinel])
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _on_cluster(
    task: Callable[[Item], Result],
    items: Sequence[Item],
    scheduler: str,
    report: Callable[[int], None],
) -> list[Result]:
    from distributed import Client, KilledWorker
    from distributed import wait as wait_for_tasks
    from distributed.comm.core import CommClosedError

    try:
        client = Client(scheduler, timeout=_CONNECT_TIMEOUT_S)
    except (OSError, ValueError) as error:
        raise InputError(
            f"compute.scheduler: no dask scheduler answers at {scheduler} ({error}). "
            "Start one with `dask scheduler`, or set the key to null."
        ) from error
    with client:
        try:
            _await_worker(client, scheduler, _FIRST_WORKER_TIMEOUT_S)
            futures = [client.submit(_Call(task, item), pure=False) for item in items]
            waiting, results = set(futures), {}
            while waiting:
                try:
                    wait_for_tasks(waiting, _POLL_S, "FIRST_COMPLETED")
                except TimeoutError:
                    _await_worker(client, scheduler, _NEXT_WORKER_TIMEOUT_S)
                for future in [each for each in waiting if each.done()]:
                    # The result is lost if its worker dies now, and the task then runs again.
                    with suppress(TimeoutError):
                        results[future.key] = future.result(_POLL_S)
                        waiting.remove(future)
                        report(len(results))
            return [results[future.key] for future in futures]
        except (CancelledError, ConnectionError, CommClosedError, KilledWorker) as error:
            raise InputError(
                f"compute.scheduler: the cluster at {scheduler} did not finish ({error!s:.300}). "
                "Check that its scheduler runs and that its workers have memory, and run again."
            ) from error


def _await_worker(client: Any, scheduler: str, timeout_s: float) -> None:
    try:
        client.wait_for_workers(1, timeout=timeout_s)
    except TimeoutError as error:
        raise InputError(
            f"compute.scheduler: the scheduler at {scheduler} has had no worker for "
            f"{timeout_s:g} s. Start one with `dask worker {scheduler}`, and run again."
        ) from error
