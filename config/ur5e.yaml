# A UR5e without a tool, under Universal Robots' driver for Jazzy.
# None of this has met real hardware: read docs/arm.md and docs/first-run.md, and keep a hand on
# the emergency stop. The arm moves only after:  ros2 service call /robot/arm std_srvs/srv/Trigger
robot: wam  # The name of every arm.
hardware: real
task: grid
arm:
  backend: ros2_control
  # The driver also loads a joint_trajectory_controller, but leaves it inactive.
  command_topic: /scaled_joint_trajectory_controller/joint_trajectory
  # Motions follow the pendant's speed slider, from 10% up.
  speed_scaling_topic: /speed_scaling_state_broadcaster/speed_scaling
  urdf: package://teachbmi_ros/urdf/ur5e.urdf
  # Or with the maker's meshes, and for its other arms:
  # urdf: package://ur_description/urdf/ur.urdf.xacro
  # xacro_args: ["name:=ur", "ur_type:=ur10e"]
  tool_link: tool0
  posture_rad: [-0.3, -1.6, 1.7, -0.1, 1.27, 0]

  # Metres from the middle of the base: x towards the person, z up.
  # The cells lie in an upright plane through this point, and a tap goes 5 cm further.
  centre_m: [0.58, 0.0, 0.5]
  # The centres of the joints and the tool stay in this box.
  workspace_min_m: [-0.45, -0.65, 0.05]
  workspace_max_m: [0.75, 0.65, 1.3]
  # Measure yours, and check the paths in simulation first.
  obstacles:
    - table from -0.4 -0.7 -0.05 to 0.9 0.7 0
    - the seat from 1.2 -0.5 -0.75 to 2.0 0.5 0.8
  max_speed_m_s: 0.5
  speed_share: 0.8
network:
  # Turn on if the controller runs on another computer. Everyone on that network can then move
  # the arm.
  open: false
