"""Rule draw_figures."""

from dampheat.cli.workflow import job
from dampheat.pipeline import result_jobs

if __name__ == "__main__":
    with job(snakemake) as (paths, workers):
        result_jobs.draw_figures(paths, snakemake.wildcards.folder, workers)
