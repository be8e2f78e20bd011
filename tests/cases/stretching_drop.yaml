# A quarter of a water cylinder in air is stretched at 10 1/s, with no change of volume (Dirichlet's ellipse).
# Right: the long half-axis reaches 1.465, the kinetic energy is kept, and the water stays pure.
mesh: {upper: [2, 2], cells: [48, 48]}
boundaries: {x_lower: reflective, x_upper: reflective, y_lower: reflective, y_upper: reflective}
materials:
  water: {eos: {type: stiffened_gas, gamma: 4.4, p_inf: 6e8, cv: 1000}}
  air: {eos: {type: ideal_gas, gamma: 1.4, cv: 718}}
regions:
  - {material: air, density: 1.2, pressure: 1e5}
  - material: water
    circle: {center: [0, 0], radius: 1}
    density: 1000
    velocity: [{formula: "-10*x"}, {formula: "10*y"}]
    pressure: {formula: "1e5 + 5e4*(1 - x^2 - y^2)"}
time: {end: 0.04}
