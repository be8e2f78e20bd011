# What release 1.2.0 added to format 1: constants, a shock, a temperature, a named solid, measures, peaks and tracers.
format_version: 1
constants: {strength: 2, edge: 0.25}
mesh: {upper: [1, 0.25], cells: [32, 8]}
amr: {levels: 1, patch_size: 4, pressure_error: 0.03}
boundaries:
  x_lower:
    inflow: &shocked {shock: {into: &still {material: gas, pressure: 1, temperature: 2.5}, mach: strength}}
materials:
  gas: {eos: {type: ideal_gas, gamma: 1.4, cv: 1}}
regions:
  - *still
  - {<<: *shocked, where: x < edge}
  - {solid: true, name: wall, where: x > 3 * edge}
time: {end: 0.1}
checkpoint: {every: 0.1}
output:
  fields: [all, vorticity, mach_number, peak_pressure, peak_temperature_gas, arrival_time]
  integrals: {heft: density}
  maxima: {highest: peak_pressure}
  probe_fields: [pressure]
  tracers: {a: [0.3, 0.1]}
