# A space of 3 x 2 x 2 cells, in which only the six places on the far shelves can be wanted.
name: shelves
size: [3, 2, 2]
goals:
  - [0, 0, 1]
  - [1, 0, 1]
  - [2, 0, 1]
  - [0, 1, 1]
  - [1, 1, 1]
  - [2, 1, 1]
spacing_m: 0.15
interval_s: [2.5, 3.5]
