# Five things on a table. Metres from its middle: x to the person's right, y away from them.
name: breakfast
objects:
  - {name: salt, position_m: [-0.3, -0.02], diameter_m: 0.04, colour: white}
  - {name: jam, position_m: [-0.16, 0.05], diameter_m: 0.05, colour: red}
  - {name: juice, position_m: [0, 0.08], height_m: 0.1, colour: orange}
  - {name: honey, position_m: [0.16, 0.05], diameter_m: 0.05, colour: yellow}
  - {name: pills, position_m: [0.3, -0.02], diameter_m: 0.04, colour: blue}
