"""Rule catalog."""

from dampheat.cli.workflow import job
from dampheat.pipeline import weather_jobs

if __name__ == "__main__":
    with job(snakemake) as (paths, _):
        weather_jobs.write_catalog(paths)
