# A dense gas bursts into air. Right (abut riemann): 5020 m/s, with the shock at 0.7415.
mesh: {upper: 1, cells: 1000}
materials:
  dense: {eos: {type: jwl, gruneisen: 0.3, a: 371.2 GPa, b: 3.23 GPa, r1: 4.15, r2: 0.95, rho0: 1630, cv: 613}}
  air: {use: air}
regions:
  - {material: air, density: 1.2, pressure: 1 bar}
  - {material: dense, box: {lower: 0, upper: 0.5}, density: 1630, pressure: 9.5 GPa}
time: {end: 40 us}
