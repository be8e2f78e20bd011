# A smooth mixture of air and helium drifts once round, on 50 cells. Right: the fractions end as they began.
mesh: {upper: 1, cells: 50}
scheme: {mixed_cells: relaxed, sharpening: thinc}
boundaries: {x_lower: periodic, x_upper: periodic}
materials:
  air: {eos: {type: ideal_gas, gamma: 1.4, cv: 718}}
  helium: {eos: {type: ideal_gas, gamma: 5/3, cv: 3118}}
regions:
  - mixture:
      air: {fraction: {formula: "0.5 + 0.4*sin(2*pi*x)"}, density: 1.04}
      helium: {fraction: {formula: "0.5 - 0.4*sin(2*pi*x)"}, density: 0.16}
    pressure: 1e5
    velocity: 1000
time: {end: 1 ms}
