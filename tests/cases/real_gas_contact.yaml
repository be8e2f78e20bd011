# A contact in nitrogen above its critical pressure. Right: it drifts at 5 MPa and 100 m/s, as it does between
# two materials; or a warning that gives this remedy.
mesh: {upper: 1, cells: 200}
materials:
  nitrogen: {eos: {type: van_der_waals, gamma: 1.4, a: 174, covolume: 1.38e-3, cv: 743}}
regions:
  - {material: nitrogen, density: 500, velocity: 100, pressure: 5 MPa}
  - {material: nitrogen, box: {lower: 0.3, upper: 1}, density: 60, velocity: 100, pressure: 5 MPa}
time: {end: 3 ms}
