# A real Barrett WAM under Barrett's wam_node. None of this has met real hardware: read
# docs/arm.md and docs/first-run.md, and keep a hand on the pendant's emergency stop.
# The arm moves only after:  ros2 service call /robot/arm std_srvs/srv/Trigger
robot: wam
hardware: real
task: grid
arm:
  backend: barrett
  # Barrett's container has Humble, which a Jazzy node can crash merely by starting. Build
  # wam_node on Jazzy as docs/first-run.md says, then confirm it here:
  # controller_distro: jazzy

  # Metres from the middle of the mounting plate: x towards the person, z up.
  # The cells lie in an upright plane through this point.
  centre_m: [0.6, 0.0, 0.5]
  # The goal-reached tap goes this much further, so a panel must stand beyond x = 0.65.
  tap_m: 0.05
  # The centres of the joints and the tool flange stay in this box. Leave room around it for the
  # links, which are about 10 cm thick, and for a hand. At home the elbow is at x = -0.52.
  workspace_min_m: [-0.6, -0.65, 0.05]
  workspace_max_m: [0.67, 0.65, 1.1]
  # Measure yours, and check the paths in simulation first.
  obstacles:
    - table from -0.4 -0.7 -0.05 to 0.9 0.7 0
    - the seat from 1.2 -0.5 -0.75 to 2.0 0.5 0.8
  # Try 0.2 for a first run: actions then take longer.
  max_speed_m_s: 0.5
  # Barrett's servo overshoots, so a plan uses this much of the cap.
  speed_share: 0.6
  # Barrett's node raises the pendant's limit to 2 m/s. This restores the factory's.
  pendant_limit_m_s: 1.0
  slow_speed_m_s: 0.2
# For the task objects, with a BarrettHand on the flange: see docs/fetching.md.
fetching:
  table_m: [0.5, 0.0, 0.0]
network:
  # Turn on if wam_node runs on another computer. Everyone on that network can then move the arm.
  open: false
