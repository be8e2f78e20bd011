# A bubble in open water. Right: it rings at about 3.3 kHz, between 0.91 and 1.1 bar, with a radius of 1 to 1.05 mm.
mesh: {geometry: spherical, upper: 16 mm, cells: 128}
boundaries: {x_upper: non_reflecting}
scheme: {mixed_cells: relaxed}
materials: {air: {use: air}, water: {use: water}}
regions:
  - {material: water, density: 1000, pressure: 1e5}
  - {material: air, sphere: {center: 0, radius: 1 mm}, density: 1.2, pressure: 1.1e5}
time: {end: 0.4 ms}
output: {probes: {bubble: 0.2 mm}}
