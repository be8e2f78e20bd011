# Probes on the faces of a block. Right: front_face peaks near 15.7 bar, as just_ahead does.
mesh: {upper: [1, 0.5], cells: [80, 40]}
boundaries: {x_lower: {inflow: {material: air, density: 3.2, velocity: [427, 0], pressure: 4.5 bar}}, y_lower: reflective}
materials: {air: {use: air}}
regions:
  - {material: air, density: 1.2, pressure: 1 bar}
  - {solid: true, box: {lower: [0.5, 0], upper: [0.75, 0.25]}}
time: {end: 1.5 ms}
output: {probes: {front_face: [0.5, 0.1], just_ahead: [0.499, 0.1], roof: [0.6, 0.25], back_face: [0.75, 0.1]}}
