"""Work out one scenario's numbers for one shard's share of the store's parts."""

from dampheat.analysis.chunks import analyse_parts
from dampheat.errors import InputError
from dampheat.io.arrow import write_arrow
from dampheat.io.text import counted
from dampheat.pipeline.job import Job
from dampheat.pipeline.manifests import JobResult
from dampheat.pipeline.results import Results

_CAUSES_SHOWN = 3


def run(job: Job) -> JobResult:
    results = Results.of(job)
    if not (parts := list(results.parts.items())):
        files = results.catalog.files
        # A message may end in lines of YAML to copy, so only the first is shown whole.
        shown = [f"\n  {file.file}: {file.message}" for file in files[:_CAUSES_SHOWN]]
        causes = "".join(shown[:1] + ["\n" + each.splitlines()[1] for each in shown[1:]])
        raise InputError(
            f"No usable weather in {counted(len(files), 'file')}; "
            f"{job.paths.result('quality.csv')} gives the cause for each.{causes}"
        )
    share = dict(parts[job.settings["shard"] :: results.shards])
    cache = job.paths.summaries / job.settings["summaries"]
    numbers = analyse_parts(job.paths.store, share, results.config, job.workers, cache)
    write_arrow(job.staged.data(job.name), numbers)
    return JobResult()
