# Rayleigh's collapse: a 1 mm bubble of air at 1 bar in water at 100 bar, with 256 cells to the radius.
# Keller and Miksis's equation gives a least radius of 0.101 mm, at 9.06 us.
mesh: {geometry: spherical, upper: 16 mm, cells: 256}
amr: {levels: 4}
scheme: {mixed_cells: relaxed}
materials:
  air: {use: air}
  water: {eos: {type: stiffened_gas, gamma: 4.4, p_inf: 6e8, cv: 590}}
regions:
  - {material: water, density: 1000, pressure: 1e7}
  - {material: air, sphere: {center: 0, radius: 1 mm}, density: 1.2, pressure: 1e5}
time: {end: 9.2 us}
output:
  times: [1 us, 2 us, 3 us, 4 us, 5 us, 6 us, 7 us, 7.5 us, 8 us, 8.5 us, 8.75 us, 8.9 us, 9 us,
          9.02 us, 9.04 us, 9.06 us, 9.08 us, 9.1 us, 9.12 us, 9.14 us, 9.16 us]
