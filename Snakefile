# Weather files in; acceleration factors, bounds, maps and a report out.
# Edit config/config.yaml, or override it key by key with --configfile.

from snakemake.utils import min_version

from dampheat.cli.workflow import lift_rate_limit, preload_jobs, start

min_version("9.9")

RUN = start(workflow, config)


include: "workflow/rules/common.smk"
include: "workflow/rules/weather.smk"
include: "workflow/rules/results.smk"


localrules:
    all,
    tables,
    figures,
    atlas,
    download,


rule tables:
    """The tables, and no figures."""
    input:
        manifests("write_tables", "write_comparison"),


rule figures:
    """The maps and charts."""
    input:
        manifests("draw_figures", "draw_comparison"),


rule atlas:
    """Screening estimates for all land."""
    input:
        manifests("write_atlas"),


rule all:
    """The tables, the atlas, the figures and the report."""
    default_target: True
    input:
        [paths.manifest(job) for job in RUN.jobs],


onstart:
    lift_rate_limit(workflow)
    preload_jobs(workflow)


onsuccess:
    RUN.summarise()


onerror:
    RUN.report_failures()
