# A shear layer of uniform density. Right (a uniform mesh of 128 x 128): it rolls up, with max |velocity_y| = 0.051.
mesh: {upper: [1, 1], cells: [32, 32]}
amr: {levels: 2}
boundaries: {x_lower: periodic, x_upper: periodic, y_lower: reflective, y_upper: reflective}
materials: {air: {use: air}}
regions:
  - material: air
    density: 1.4
    pressure: 1
    velocity: [{formula: "0.2*tanh((y-0.5)/0.02)"}, {formula: "1e-3*sin(8*pi*x)*exp(-((y-0.5)/0.05)^2)"}]
time: {end: 3}
