# A Kinova Gen3 with 7 joints and without a gripper, under ros2_kortex.
# None of this has met real hardware: read docs/arm.md and docs/first-run.md, and keep a hand on
# the emergency stop. The arm moves only after:  ros2 service call /robot/arm std_srvs/srv/Trigger
robot: wam  # The name of every arm.
hardware: real
task: grid
arm:
  backend: ros2_control
  urdf: package://teachbmi_ros/urdf/gen3.urdf
  # Or with Kinova's meshes, and for a gripper:
  # urdf: package://kortex_description/robots/gen3.xacro
  # xacro_args: ["dof:=7"]
  tool_link: end_effector_link
  # Kinova's Home. Joint 3 is reported as 3.14 or -3.14, and counted in the turn nearest to this.
  posture_rad: [0, 0.26, 3.14, -2.27, 0, 0.96, 1.57]

  # Metres from the middle of the base: x towards the person, z up.
  # The cells lie in an upright plane through this point, and a tap goes 5 cm further.
  centre_m: [0.52, 0.0, 0.5]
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
