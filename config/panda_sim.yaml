# A simulated Franka Panda, from the URDF that comes with pybullet.
robot: wam  # The name of every arm.
hardware: sim
task: grid
arm:
  urdf: package://pybullet_data/franka_panda/panda.urdf
  tool_link: panda_grasptarget
  posture_rad: [0, -0.5, 0, -2.2, 0, 3.0, 0.79]
  centre_m: [0.62, 0.0, 0.55]
  obstacles:
    - table from -0.4 -0.7 -0.05 to 0.9 0.7 0
