# Weather files in; acceleration factors, bounds, maps and a report out.
# Edit config/config.yaml, or override it key by key with --configfile.

from snakemake.utils import min_version

from dampheat.cli.workflow import start

min_version("9.9")

RUN = start(workflow, config)


include: "workflow/rules/common.smk"
include: "workflow/rules/weather.smk"
include: "workflow/rules/results.smk"


localrules:
    all,
    tables,
    figures,
    download,


rule tables:
    """The tables, and no figures."""
    input:
        table_files(),


rule figures:
    """The maps and charts."""
    input:
        figure_files(),


rule all:
    """The tables, the figures and the report."""
    default_target: True
    input:
        table_files(),
        figure_files(),
        paths.result("report.html"),


onstart:
    RUN.started()


onsuccess:
    RUN.succeeded()


onerror:
    RUN.failed()
