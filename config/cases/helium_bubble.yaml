# A Mach 1.22 shock in air strikes a cylinder of helium: Haas and Sturtevant's experiment, with Quirk and Karni's
# gas (helium with 28% air by mass), from second-hand sources. Assumed: 1 atmosphere and 288 K (the
# experiment's air was at 295 K), and the length of the tube.
constants: {mach: 1.22}
mesh: {lower: [0, 0], upper: [222.5 mm, 44.5 mm], cells: [320, 64]}
amr:
  levels: 2
  density_error: 0.02
boundaries:
  x_lower:
    inflow: &shocked {shock: {into: &still {material: air, density: 1.225, pressure: 1 atm}, mach: mach}}
  y_lower: reflective
  y_upper: reflective
materials:
  air: {eos: {type: ideal_gas, gamma: 1.4, cv: 718}}
  helium: {eos: {type: ideal_gas, gamma: 1.648, cv: 2440}}
regions:
  - *still
  - {<<: *shocked, where: x < 0.05}
  - {material: helium, circle: {center: [80 mm, 0], radius: 25 mm}, density: 0.222798, pressure: 1 atm}
time:
  end: 440 us
output:
  # At 64 us the shock has been on the cylinder for 52 us.
  times: [40 us, 64 us, 80 us, 120 us, 160 us, 200 us, 240 us, 280 us, 320 us, 360 us, 400 us]
  probes: {inside_near: [65 mm, 0], inside_far: [100 mm, 0], beyond_near: [115 mm, 0], beyond_far: [175 mm, 0]}
