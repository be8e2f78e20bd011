# Shocked aluminium releases into air. Right (abut riemann): 1518 m/s.
mesh: {upper: 1, cells: 400}
scheme: {mixed_cells: relaxed}
materials: {metal: {use: aluminium}, air: {use: air}}
regions:
  - {material: metal, density: 3501, pressure: 30.6 GPa}
  - {material: air, box: {lower: 0.5, upper: 1}, density: 1.2, pressure: 1 bar}
time: {end: 40 us}
