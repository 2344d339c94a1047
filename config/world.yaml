# The whole EnergyPlus collection: `make world`, or
#   snakemake --cores 16 --configfile config/world.yaml
# The first run downloads about 5 GB, and keeps it compressed in weather-cache/.
output: results/world
weather:
  sources: [energyplus]
