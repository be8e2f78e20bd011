# A steady Taylor-Green cell of 10 m/s in an even mixture of air and helium. Right: the kinetic energy stays.
mesh: {upper: [0.5, 0.5], cells: [32, 32]}
scheme: {mixed_cells: relaxed}
boundaries: {x_lower: reflective, x_upper: reflective, y_lower: reflective, y_upper: reflective}
materials:
  helium: {eos: {type: ideal_gas, gamma: 5/3, cv: 3118}}
  air: {eos: {type: ideal_gas, gamma: 1.4, cv: 718}}
regions:
  - mixture: {helium: {fraction: 0.5, density: 0.16}, air: {fraction: 0.5, density: 1.2}}
    velocity: [{formula: "10*sin(2*pi*x)*cos(2*pi*y)"}, {formula: "-10*cos(2*pi*x)*sin(2*pi*y)"}]
    pressure: {formula: "1e5 + 17*(cos(4*pi*x) + cos(4*pi*y))"}
time: {end: 0.1}
