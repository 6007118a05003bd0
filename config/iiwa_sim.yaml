# A simulated KUKA iiwa, from the URDF that comes with pybullet.
robot: wam  # The name of every arm.
hardware: sim
task: grid
arm:
  urdf: package://pybullet_data/kuka_iiwa/model.urdf
  posture_rad: [0, 0.2, 0, -1.8, 0, -0.4, 0]
  centre_m: [0.6, 0.0, 0.55]
  obstacles:
    - table from -0.4 -0.7 -0.05 to 0.9 0.7 0
