source: >-
  The alloy 2024, after McQueen, Marsh, Taylor, Fritz and Carter, in High-Velocity Impact Phenomena (Kinslow, ed., 1970),
  from second-hand sources. cv is the textbook specific heat of aluminium near 300 K; one of those sources has 838.
eos: {type: shock_hugoniot, rho0: 2785, c0: 5328, s: 1.338, gruneisen: 2, cv: 900}
