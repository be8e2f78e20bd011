# An isentropic vortex of strength 5 drifts once across a periodic box, and should end as it began.
# Its temperature is 1 - dip * exp(1 - r^2), and its pressure is density^gamma.
constants: {drift: 1, swirl: {formula: 5 / (2 * pi)}, dip: {formula: 10 / (11.2 * pi^2)}}
mesh: {lower: [-5, -5], upper: [5, 5], cells: [128, 128]}
boundaries: {x_lower: periodic, x_upper: periodic, y_lower: periodic, y_upper: periodic}
materials:
  gas: {eos: {type: ideal_gas, gamma: 1.4, cv: 2.5}}
regions:
  - material: gas
    density: {formula: (1 - dip * exp(1 - x^2 - y^2))^2.5}
    pressure: {formula: (1 - dip * exp(1 - x^2 - y^2))^3.5}
    velocity:
      - {formula: drift - swirl * y * exp((1 - x^2 - y^2) / 2)}
      - {formula: drift + swirl * x * exp((1 - x^2 - y^2) / 2)}
time:
  end: 10
