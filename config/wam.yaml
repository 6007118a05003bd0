# A real Barrett WAM under Barrett's wam_node. None of this has met real hardware: read
# docs/arm.md and docs/first-run.md, and keep a hand on the pendant's emergency stop.
# The arm moves only after:  ros2 service call /robot/arm std_srvs/srv/Trigger
robot: wam
hardware: real
task: grid
arm:
  backend: barrett
  # For a ros2_control joint trajectory controller, on this arm or another:
  # backend: ros2_control
  # command_topic: /arm_controller/joint_trajectory
  # urdf: my_arm.urdf
  # tool_link: tool0
  # posture_rad: [0, -1.2, 1.9, -0.7, 1.57, 0]

  # Metres from the middle of the mounting plate: x towards the person, z up.
  # The cells lie in an upright plane through this point.
  centre_m: [0.6, 0.0, 0.5]
  # The goal-reached tap goes this much further, so a panel must stand beyond x = 0.65.
  tap_m: 0.05
  # The centres of the joints and the tool flange stay in this box. Leave room around it for the
  # links, which are about 10 cm thick, and for a hand. At home the elbow is at x = -0.52.
  workspace_min_m: [-0.6, -0.65, 0.05]
  workspace_max_m: [0.67, 0.65, 1.1]
  # The pendant warns at 0.5 m/s. Try 0.15 for a first run: actions then take longer.
  max_speed_m_s: 0.5
  slow_speed_m_s: 0.2
network:
  # Turn on if wam_node runs on another computer. Everyone on that network can then move the arm.
  open: false
