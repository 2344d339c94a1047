rule download:
    """Fetch the remote sources into the cache."""
    input:
        paths.stamp("download"),
    output:
        paths.receipt("download"),
    log:
        paths.log("download"),
    conda:
        ENVIRONMENT
    threads: RUN.light_threads
    resources:
        mem_mb=1000,
        runtime=1440,
    params:
        output=lambda wildcards: str(paths.output),
        weather=lambda wildcards: RUN.config.weather.model_dump_json(),
    script:
        "../../scripts/download.py"


rule read_stations:
    """Parse and check the station files that the store lacks."""
    input:
        paths.stamp("stations"),
        downloads(),
    output:
        paths.shard("stations", "{shard}"),
    log:
        paths.log("read_stations-{shard}"),
    conda:
        ENVIRONMENT
    threads: RUN.heavy_threads
    resources:
        mem_mb=heavy_mem_mb,
        runtime=60,
    params:
        output=lambda wildcards: str(paths.output),
        scheduler=RUN.config.compute.scheduler,
    script:
        "../../scripts/read_stations.py"


rule read_grids:
    """Turn gridded weather into checked years, cell by cell."""
    input:
        paths.stamp("grids"),
    output:
        paths.shard("grids", "{shard}"),
    log:
        paths.log("read_grids-{shard}"),
    conda:
        ENVIRONMENT
    threads: RUN.heavy_threads
    resources:
        mem_mb=heavy_mem_mb,
        runtime=480,
    params:
        output=lambda wildcards: str(paths.output),
        scheduler=RUN.config.compute.scheduler,
    script:
        "../../scripts/read_grids.py"


rule catalog:
    """Name the sites, and report on every file."""
    input:
        shard_lists(),
    output:
        CATALOG,
        paths.result("quality.csv"),
    log:
        paths.log("catalog"),
    conda:
        ENVIRONMENT
    threads: RUN.light_threads
    resources:
        mem_mb=3000,
        runtime=15,
    params:
        output=lambda wildcards: str(paths.output),
    script:
        "../../scripts/catalog.py"
