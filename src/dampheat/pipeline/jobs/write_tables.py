"""Write the site table in its three formats and regions.csv, and remove what no longer applies."""

from contextlib import suppress

from dampheat.analysis.chunks import summary_files
from dampheat.analysis.sites import NO_NUMBERS
from dampheat.config.warnings import config_warnings
from dampheat.errors import InputError
from dampheat.output.tables.sites import write_sites, write_table
from dampheat.pipeline.job import Job
from dampheat.pipeline.manifests import JobResult
from dampheat.pipeline.ownership import publish
from dampheat.pipeline.results import Results


def run(job: Job) -> JobResult:
    results, folder = Results.of(job), job.staged.result("", job.folder)
    hours = results.sites["test_hours"]
    if results.grid is None and hours.isna().all():
        raise InputError(
            f"{job.paths.result('', job.folder)}: every site has {NO_NUMBERS}. "
            "Give it under weather.tables, or choose another model under `module`."
        )
    write_sites(folder, results.sites, results.config)
    write_table(folder / "regions.csv", results.regions)

    for rule in job.settings["unused_rules"]:
        publish(job.paths, job.folder + rule, {})
    if not job.folder:
        _remove_unused_summaries(job, results)
    facts = {
        "sites": int(hours.notna().sum()),
        "without_numbers": int(hours.isna().sum()),
        "cells": 0 if results.grid is None else len(results.cells),
        "warnings": config_warnings(results.config),
    }
    return JobResult(facts)


def _remove_unused_summaries(job: Job, results: Results) -> None:
    cache = job.paths.summaries / job.settings["summaries"]
    used = {
        path
        for _, scenario in results.scenarios()
        for part, rows in results.parts.items()
        for path in summary_files(cache, part, rows, scenario.config).values()
    }
    for path in set(job.paths.summaries.glob("*/[!.]*")) - used:
        path.unlink()
    for folder in set(job.paths.summaries.glob("*/")) - {cache}:
        with suppress(OSError):
            folder.rmdir()
