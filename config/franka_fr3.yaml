# A Franka FR3 with its hand, under franka_ros2 and the controller of franka_fr3_moveit_config.
# None of this has met real hardware: read docs/arm.md and docs/first-run.md, and keep a hand on
# the emergency stop. The arm moves only after:  ros2 service call /robot/arm std_srvs/srv/Trigger
robot: wam  # The name of every arm.
hardware: real
task: grid
arm:
  backend: ros2_control
  # /joint_states only repeats these, at 30 Hz.
  states_topic: /franka/joint_states
  command_topic: /fr3_arm_controller/joint_trajectory
  urdf: package://teachbmi_ros/urdf/fr3.urdf
  # Or with Franka's meshes: package://franka_description/robots/fr3/fr3.urdf.xacro
  tool_link: fr3_hand_tcp
  posture_rad: [0, -0.5, 0, -2.2, 0, 3.0, 0.79]

  # Metres from the middle of the base: x towards the person, z up.
  # The cells lie in an upright plane through this point, and a tap goes 5 cm further.
  centre_m: [0.62, 0.0, 0.55]
  # The centres of the joints and the tool stay in this box.
  workspace_min_m: [-0.45, -0.65, 0.05]
  workspace_max_m: [0.75, 0.65, 1.3]
  # Measure yours, and check the paths in simulation first.
  obstacles:
    - table from -0.4 -0.7 -0.05 to 0.9 0.7 0
    - the seat from 1.2 -0.5 -0.75 to 2.0 0.5 0.8
  max_speed_m_s: 0.5
  # The controller's gains are soft, so the arm overshoots its plan.
  speed_share: 0.6
# For the task objects: see docs/fetching.md.
fetching:
  table_m: [0.55, 0.0, 0.0]
  gripper: franka
  action: /franka_gripper/gripper_action
  states_topic: /franka_gripper/joint_states
network:
  # Turn on if the controller runs on another computer. Everyone on that network can then move
  # the arm.
  open: false
