# A closed wall crosses a box that forbids refinement. Right: the pressure behind it stays 1.
mesh: {upper: [1, 1], cells: [16, 16]}
amr: {levels: 2, patch_size: 8, boxes: [{box: {lower: [0, 0.5], upper: [1, 1]}, max_level: 0}]}
boundaries: {x_lower: reflective, x_upper: reflective, y_lower: reflective, y_upper: reflective}
materials: {air: {use: air}}
regions:
  - {material: air, density: 1, pressure: 1}
  - {material: air, box: {lower: [0, 0], upper: [0.25, 1]}, density: 1, pressure: 10}
  - {solid: true, box: {lower: [0.49, 0], upper: [0.51, 1]}}
time: {end: 0.3}
