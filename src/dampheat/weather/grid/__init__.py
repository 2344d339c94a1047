"""NetCDF and Zarr weather in, parts of the ordinary store out."""
