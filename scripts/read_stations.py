"""Rule read_stations."""

from dampheat.cli.workflow import job
from dampheat.pipeline import weather_jobs

if __name__ == "__main__":
    with job(snakemake) as (paths, workers):
        weather_jobs.read_stations(paths, int(snakemake.wildcards.shard), workers)
