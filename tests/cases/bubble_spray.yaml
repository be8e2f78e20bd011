# The start of a bubble's collapse, with cut cells that are relaxed and sharpened.
# Right (1D spherical, 768 cells): the air is pure, at 4.3 to 4.5 kPa, and no faster than the wall's 23 m/s.
mesh: {geometry: axisymmetric, upper: [0.3 mm, 0.3 mm], cells: [96, 96], painting: volume}
scheme: {mixed_cells: relaxed, sharpening: thinc}
boundaries: {x_lower: reflective, x_upper: non_reflecting, y_upper: non_reflecting}
materials:
  water: {eos: {type: stiffened_gas, gamma: 2.35, p_inf: 1e9, cv: 1000}}
  air: {eos: {type: ideal_gas, gamma: 1.4, cv: 718}}
regions:
  - {material: water, density: 1000, pressure: 5e6}
  - {material: air, sphere: {center: [0, 0], radius: 0.1 mm}, density: 0.03, pressure: 3500}
time: {end: 0.4 us}
