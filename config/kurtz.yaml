# Kurtz et al. (2009): thermal ageing on a rack and on a roof. See docs/kinetics.md.
#   dampheat run --config config/kurtz.yaml
# The paper's Florida and Colorado values were measured on modules, and no weather file gives them.
output: results/kurtz
weather:
  sources:
    - https://energyplus-weather.s3.amazonaws.com/africa_wmo_region_1/EGY/EGY_Luxor.624050_ETMY/EGY_Luxor.624050_ETMY.epw
    - https://energyplus-weather.s3.amazonaws.com/asia_wmo_region_2/SAU/SAU_Riyadh.404380_IWEC/SAU_Riyadh.404380_IWEC.epw
    - https://energyplus-weather.s3.amazonaws.com/asia_wmo_region_2/KWT/KWT_Kuwait.Intl.AP.405820_KISR/KWT_Kuwait.Intl.AP.405820_KISR.epw
module:
  temperature: kurtz_rack
  irradiance: ghi      # gives the paper's Table 3, though its text describes `kurtz`
kinetics: kurtz_1.1ev
scenarios:
  rack_0.6ev: {kinetics: kurtz_0.6ev}
  rack_1.1ev: {kinetics: kurtz_1.1ev}
  rack_2ev: {kinetics: kurtz_2ev}
  roof_0.6ev: {kinetics: kurtz_0.6ev, module: {temperature: kurtz_roof}}
  roof_1.1ev: {kinetics: kurtz_1.1ev, module: {temperature: kurtz_roof}}
  roof_2ev: {kinetics: kurtz_2ev, module: {temperature: kurtz_roof}}
  rack_tilted_1.1ev: {module: {irradiance: kurtz}}    # the paper's equation 4
