"""Rule write_report."""

from dampheat.cli.workflow import job
from dampheat.pipeline import report_job

if __name__ == "__main__":
    with job(snakemake) as (paths, workers):
        report_job.write_report(paths, workers)
