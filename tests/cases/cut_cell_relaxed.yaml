# The interface halves a cell. Right (abut riemann): nothing is faster than 6.07 m/s.
mesh: {upper: 1, cells: 200, painting: volume}
scheme: {mixed_cells: relaxed, sharpening: thinc}
materials: {water: {use: water}, air: {use: air}}
regions:
  - {material: water, density: 1000, pressure: 100 bar}
  - {material: air, box: {lower: 0.5025, upper: 1}, density: 1.2, pressure: 1 bar}
time: {end: 0.2 ms}
