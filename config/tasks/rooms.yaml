# Two rooms with a door between them, and a pillar in the right one.
name: rooms
size: [5, 3]
blocked:
  - [3, 1]
walls:
  - [[1, 0], [2, 0]]
  - [[1, 2], [2, 2]]
spacing_m: 0.12
