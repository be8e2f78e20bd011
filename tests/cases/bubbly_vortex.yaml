# A steady Taylor-Green cell of 10 m/s in water with 1% of air, at 10 bar. Right: the kinetic energy stays.
mesh: {upper: [0.5, 0.5], cells: [32, 32]}
scheme: {mixed_cells: relaxed}
boundaries: {x_lower: reflective, x_upper: reflective, y_lower: reflective, y_upper: reflective}
materials:
  water: {eos: {type: stiffened_gas, gamma: 4.4, p_inf: 6e8, cv: 1000}}
  air: {eos: {type: ideal_gas, gamma: 1.4, cv: 718}}
regions:
  - mixture: {water: {fraction: 0.99, density: 1000}, air: {fraction: 0.01, density: 12}}
    velocity: [{formula: "10*sin(2*pi*x)*cos(2*pi*y)"}, {formula: "-10*cos(2*pi*x)*sin(2*pi*y)"}]
    pressure: {formula: "1e6 + 24750*(cos(4*pi*x) + cos(4*pi*y))"}
time: {end: 10 ms}
