# Foam (half water, half air) is pulled apart at 50 m/s each way.
# Right, at one pressure: two fans within 0.074 of the middle, and 1 bar beyond them; or a warning that names relaxed.
mesh: {upper: 1, cells: 1000}
materials:
  water: {eos: {type: stiffened_gas, gamma: 4.4, p_inf: 6e8, cv: 1000}}
  air: {eos: {type: ideal_gas, gamma: 1.4, cv: 718}}
regions:
  - {mixture: {water: {fraction: 0.5, density: 1000}, air: {fraction: 0.5, density: 1}}, pressure: 1e5, velocity: 50}
  - {mixture: {water: {fraction: 0.5, density: 1000}, air: {fraction: 0.5, density: 1}}, pressure: 1e5, velocity: -50, box: {lower: 0, upper: 0.5}}
time: {end: 1 ms}
