"""Rule write_grid."""

from dampheat.cli.workflow import job
from dampheat.pipeline import result_jobs

if __name__ == "__main__":
    with job(snakemake) as (paths, _):
        result_jobs.write_grid(paths, snakemake.wildcards.folder)
