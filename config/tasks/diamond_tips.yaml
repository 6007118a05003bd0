# The diamond, for a device that is told that people want one of its tips.
name: diamond-tips
cells: [[0, -2],
        [-1, -1], [0, -1], [1, -1],
        [-2, 0], [-1, 0], [0, 0], [1, 0], [2, 0],
        [-1, 1], [0, 1], [1, 1],
        [0, 2]]
goals: [[0, 2], [0, -2], [-2, 0], [2, 0]]
declares_goal: false
