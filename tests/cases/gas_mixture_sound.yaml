# A standing sound wave in an even mixture of helium and a heavy gas, whose Wood's speed of 207 m/s is above the closure's.
# Right: it stays at 0.01 m/s and 6.4 Pa.
mesh: {upper: 1, cells: 400}
scheme: {mixed_cells: relaxed}
boundaries: {x_lower: periodic, x_upper: periodic}
materials:
  heavy: {eos: {type: ideal_gas, gamma: 1.1, cv: 600}}
  helium: {eos: {type: ideal_gas, gamma: 5/3, cv: 3118}}
regions:
  - mixture: {heavy: {fraction: 0.5, density: 6}, helium: {fraction: 0.5, density: 0.16}}
    pressure: 1e5
    velocity: [{formula: "0.01*sin(2*pi*x)"}]
time: {end: 0.2}
