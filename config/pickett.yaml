# Pickett: hydrolysis of three front-sheet polymers in Miami. See docs/kinetics.md.
#   dampheat run --config config/pickett.yaml
output: results/pickett
weather:
  sources:
    - https://energyplus-weather.s3.amazonaws.com/north_and_central_america_wmo_region_4/USA/FL/USA_FL_Miami.Intl.AP.722020_TMY3/USA_FL_Miami.Intl.AP.722020_TMY3.epw
module:
  temperature: black_panel
  humidity: surface    # a thin film follows the air at its own temperature
kinetics: pickett_pet
service_years: 1       # so that test_hours are the paper's hours a year
scenarios:
  pc: {kinetics: pickett_pc}
  pet: {kinetics: pickett_pet}
  rpa: {kinetics: pickett_rpa}
