# Gresho's vortex at Mach 0.001. Right: it is steady, and keeps its kinetic energy.
mesh: {lower: [-0.5,-0.5], upper: [0.5,0.5], cells: [40,40]}
boundaries: {x_lower: periodic, x_upper: periodic, y_lower: periodic, y_upper: periodic}
materials: {air: {use: air}}
regions:
  - material: air
    density: 1
    velocity: [{formula: "-y*(sqrt(x^2+y^2)<0.2 ? 5 : sqrt(x^2+y^2)<0.4 ? 2/sqrt(x^2+y^2)-5 : 0)"}, {formula: "x*(sqrt(x^2+y^2)<0.2 ? 5 : sqrt(x^2+y^2)<0.4 ? 2/sqrt(x^2+y^2)-5 : 0)"}]
    pressure: {formula: "714285.7142857143 + (sqrt(x^2+y^2)<0.2 ? 12.5*(x^2+y^2) : sqrt(x^2+y^2)<0.4 ? 12.5*(x^2+y^2)+4-20*sqrt(x^2+y^2)+4*ln(5*sqrt(x^2+y^2)) : 4*ln(2)-2)"}
time: {end: 1}
