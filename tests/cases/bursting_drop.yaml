# A quarter of a cylinder of bubbly water flies apart in thin air. Right: it cavitates throughout, and keeps
# over 99% of its kinetic energy.
mesh: {lower: [0, 0], upper: [2, 2], cells: [64, 64], painting: volume}
boundaries: {x_lower: reflective, y_lower: reflective, x_upper: transmissive, y_upper: transmissive}
materials:
  water: {eos: {type: stiffened_gas, gamma: 4.4, p_inf: 6.0e8, cv: 590}}
  air: {eos: {type: ideal_gas, gamma: 1.4, cv: 718}}
regions:
  - {material: air, density: 0.012, pressure: 1000}
  - mixture: {water: {fraction: 0.999, density: 1000}, air: {fraction: 0.001, density: 0.012}}
    pressure: 1000
    velocity: [{formula: "50*x"}, {formula: "50*y"}]
    sphere: {center: [0, 0], radius: 1}
time: {end: 0.008}
