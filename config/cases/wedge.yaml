# Mach 3 flow meets a wedge of 15 degrees, whose slope is 0.267949. The oblique shock stands at 32.24 degrees,
# with 2.822 times the pressure and 2.032 times the density behind it. The solid is a staircase of whole cells,
# which adds about half a degree on this mesh.
mesh: {upper: [1.2, 0.8], cells: [96, 64]}
amr:
  levels: 2
boundaries:
  x_lower:
    inflow: &stream {material: gas, density: 1.4, velocity: [3, 0], pressure: 1}
  y_lower: reflective
materials:
  gas: {eos: {type: ideal_gas, gamma: 1.4, cv: 1}}
regions:
  - *stream
  - {solid: true, name: wedge, half_space: {point: [0.2, 0], normal: [0.267949, -1]}}
time:
  end: 1
