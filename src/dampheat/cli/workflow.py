"""What the Snakefile calls at the start and the end of a run."""

import atexit
import gc
import os
import re
import shlex
import sys
from collections.abc import Sequence
from contextlib import ExitStack, redirect_stderr
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn, TextIO

from dampheat.cli.console import BAD_INPUT, say, warn
from dampheat.cli.job import ERROR
from dampheat.cli.job_server import ADDRESS, JobServer, job_server
from dampheat.errors import InputError
from dampheat.io.files import read_json
from dampheat.parallel import machine_cores
from dampheat.pipeline.bundle import bundled
from dampheat.pipeline.code_digest import PACKAGE
from dampheat.pipeline.paths import Paths

if TYPE_CHECKING:
    from dampheat.config import Config
    from dampheat.config.loading import Layer

#: Under this key of Snakemake's config, `dampheat run` leaves what jobs on a cluster need.
HANDED_KEY = "dampheat_run"


@dataclass
class Run:
    """What the rules are built from."""

    config: "Config"
    paths: Paths
    #: Each job, with the results that it may write.
    jobs: dict[str, list[str]]
    #: Threads of a job that works in parallel, of one of its shards, and of any other job.
    heavy_threads: int
    shard_threads: int
    light_threads: int

    def job_arguments(self, wildcards: Any, input: Any, threads: int) -> list[str]:
        """What Python is given to run a job."""
        cores = max(1, threads // self.light_threads)
        arguments = (bundled("scripts/job.py"), PACKAGE.parent, self.paths.output, cores, *input)
        return list(map(str, arguments))

    def summarise(self) -> None:
        """Say where the results are."""
        from dampheat.pipeline.summary import summary_lines

        say("\n".join(summary_lines(self.config, self.paths)))
        SESSION.explained = True

    def report_failures(self) -> None:
        """If a job has said why it failed, end with its message and status."""
        logs = (path.read_bytes() for path in map(self.paths.log, self.jobs) if path.is_file())
        texts = (log.decode(errors="replace").replace("\r\n", "\n") for log in logs)
        found = (re.search(rf"^Status (\d)\n({ERROR}.*)", text, re.M | re.S) for text in texts)
        if failures := {each[2].strip(): int(each[1]) for each in found if each}:
            _fail("\n".join(failures), max(failures.values()))


class Session:
    """What the Snakefile shares with the command round it, and holds until the workflow ends."""

    def __init__(self) -> None:
        #: The job server, and the lock on each output.
        self.held = ExitStack()
        #: By output. Used as a module, the Snakefile is read again at each `use rule`.
        self.runs: dict[Path, Run] = {}
        self.workflow: Any = None
        #: `dampheat run` reads the config itself, and keeps Snakemake's messages off the terminal.
        self.config: Config | None = None
        self.terminal: TextIO | None = None
        #: Whether the user has been told how the run ended.
        self.explained = False
        self._server: JobServer | None = None

    def server(self) -> JobServer:
        """The job server. The earlier it is started, the sooner it is ready."""
        if self._server is None:
            self._server = self.held.enter_context(job_server())
        return self._server

    def found_nothing_to_do(self) -> bool:
        """Whether Snakemake was to run jobs, and all were up to date. It then calls no handler."""
        workflow = self.workflow
        return bool(workflow and workflow.scheduler and not (workflow.dryrun or self.explained))

    def close(self) -> None:
        """Free everything, and be ready for another run in this process."""
        self.held.close()
        os.environ.pop(ADDRESS, None)
        vars(self).update(vars(Session()))


SESSION = Session()
atexit.register(SESSION.close)
atexit.register(gc.freeze)  # or Python takes 0.2 s more to collect Snakemake at the exit


def start(workflow: Any, given: dict[str, Any]) -> Run:
    """Check the config and find what is out of date, as Snakemake reads the Snakefile."""
    SESSION.workflow = workflow
    on_cluster = bool(workflow.resource_settings.nodes) or not workflow.is_main_process
    own_python = not workflow.deployment_settings.deployment_method
    forking = own_python and not on_cluster and not workflow.output_settings.dryrun
    os.environ[ADDRESS] = SESSION.server().address if forking else ""

    from dampheat.config.loading import load_config
    from dampheat.pipeline.credentials import masked

    sys.argv[:] = map(masked, sys.argv)  # Snakemake logs the command line
    try:
        config = SESSION.config or load_config(*_layers(workflow, given))
        paths = Paths(Path(config.output).expanduser())
        if not (run := SESSION.runs.get(paths.output.resolve())):
            if workflow.is_main_process:
                _prepare(config, paths)
            jobs = read_json(paths.plan)["jobs"]
            run = Run(config, paths, jobs, *_threads(workflow, config, on_cluster))
            SESSION.runs[paths.output.resolve()] = run
        if run.config != config:
            raise InputError(f"output: two configs share {paths.output}. Give each its own.")
    except InputError as error:
        _fail(f"{ERROR}{error}", BAD_INPUT)
    return run


def python_command(workflow: Any) -> str:
    """The jobs' Python for a rule's `shell`. Snakemake's `script` fails if its path has a space."""
    if workflow.deployment_settings.deployment_method:
        return "python"
    quoted = f'"{sys.executable}"' if os.name == "nt" else shlex.quote(sys.executable)
    return quoted.replace("{", "{{").replace("}", "}}")


def lift_rate_limit(workflow: Any) -> None:
    """The limit protects batch systems. Its timer keeps a local run alive for a second more."""
    if workflow.local_exec:
        workflow.scheduler.job_rate_limiter = None


def preload_jobs(workflow: Any) -> None:
    """Tell the job server which rules are due, which takes a tenth off the sample's run."""
    if os.environ.get(ADDRESS):
        due = {job.rule.name for job in workflow.dag.needrun_jobs() if job.is_shell}
        SESSION.server().expect(rule.name for rule in workflow.rules if rule.name in due)


def note_empty_configs(files: Sequence[str | Path]) -> None:
    """Say which config files set no key."""
    from dampheat.config.warnings import empty_config_warnings

    for line in empty_config_warnings(files):
        warn(f"Note: {line}.")


def _prepare(config: "Config", paths: Paths) -> None:
    from dampheat.pipeline.preparation import prepared

    SESSION.held.enter_context(prepared(config, paths, _warn))


def _layers(workflow: Any, given: dict[str, Any]) -> list["Layer"]:
    if HANDED_KEY in given:
        return [given[HANDED_KEY]]
    if workflow.modifier.skip_configfile:  # a module with a `config:` of its own
        return [given]
    # The files are read again here, as Snakemake lets a repeated key through.
    bases = (Path("config/config.yaml"), Path(str(workflow.basedir), "config/config.yaml"))
    settings = workflow.config_settings
    # These are the `configfile:` lines of a Snakefile round this one, which a module is not given.
    included = workflow.configfiles[len(settings.configfiles) :] if given else []
    base = next(filter(Path.is_file, bases), None)
    files = [file for file in (base, *included, *settings.configfiles) if file]
    if workflow.is_main_process and not SESSION.runs:
        note_empty_configs(files)
    return [*files, dict(settings.config)]


def _threads(workflow: Any, config: "Config", on_cluster: bool) -> tuple[int, int, int]:
    cores, compute = workflow.resource_settings.cores, config.compute
    if on_cluster or not cores:
        heavy, shard, light = compute.threads, compute.threads, 1
    else:
        # Given more cores than exist, each job claims several for one, so that few run at once.
        light = max(1, cores // machine_cores())
        heavy, shard = cores, max(light, cores // compute.shards)
    return heavy, light if compute.scheduler else shard, light


def _warn(message: str) -> None:
    with redirect_stderr(SESSION.terminal or sys.stderr):
        warn(message)


def _fail(message: str, status: int) -> NoReturn:
    _warn(message)
    SESSION.explained = True
    sys.exit(status)
