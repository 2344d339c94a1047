import re

from dampheat.pipeline.paths import COMPARISONS, TABLES

paths, plan = RUN.paths, RUN.plan
SHARDS = range(plan.shards)
FOLDERS = list(plan.digests)
CATALOG = paths.store / "catalog.json"
ENVIRONMENT = "../../envs/environment.yaml"


wildcard_constraints:
    # Empty for the main config, or scenarios/NAME/.
    folder="(?:" + "|".join(map(re.escape, FOLDERS)) + ")",
    digest="|".join(plan.digests.values()),
    shard=r"\d+",


def heavy_mem_mb(wildcards, threads):
    return 1500 + 750 * threads


def downloads():
    return [paths.receipt("download")] if plan.downloads else []


def shard_lists():
    kinds = ["stations", "grids"] if plan.grids else ["stations"]
    return [paths.shard(kind, shard) for kind in kinds for shard in SHARDS]


def numbers_of(folder):
    digest = plan.digests[folder]
    return [CATALOG, *(paths.numbers(folder, digest, shard) for shard in SHARDS)]


def results_of(folder):
    return numbers_of(folder) + ([paths.receipt("grid", folder)] if plan.grids else [])


def all_results():
    return [file for folder in FOLDERS for file in results_of(folder)]


def table_files():
    """With the files on the way, since Snakemake makes a lost one again only for a target."""
    files = [*downloads(), *shard_lists(), *all_results(), paths.result("quality.csv")]
    for folder in FOLDERS:
        files += [paths.result(name, folder) for name in TABLES]
        files.append(paths.receipt("tables", folder))
    return files + [paths.result(name) for name in COMPARISONS if RUN.config.scenarios]


def figure_files():
    files = [*downloads(), *all_results()]
    files += [paths.receipt("figures", folder) for folder in FOLDERS]
    return files + ([paths.receipt("comparison")] if RUN.config.scenarios else [])
