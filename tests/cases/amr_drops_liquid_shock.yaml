# A weak spherical shock in water, which changes the density by 0.1%.
# Right (a uniform mesh of 2048 cells, the same finest size): peaks of 4.50 and 2.22 MPa.
mesh: {geometry: spherical, upper: 1, cells: 128}
amr: {levels: 4}
materials: {water: {use: water}}
regions:
  - {material: water, density: 1000, pressure: 1 bar}
  - {material: water, sphere: {center: 0, radius: 0.03125}, density: 1000, pressure: 100 MPa}
time: {end: 0.5 ms}
output: {probes: {near: 0.3, far: 0.6}}
