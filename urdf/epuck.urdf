<?xml version="1.0"?>
<!-- e-puck with the marker's card on top: body 70 mm, wheels 41 mm, axle 53 mm (e-puck.org).
     The masses are estimates. base_link is on the floor between the wheels, with x forward.
     Wheels and skids collide as spheres, whose single points of contact roll without chatter. -->
<robot name="epuck">
  <material name="shell"><color rgba="0.72 0.8 0.86 1"/></material>
  <material name="board"><color rgba="0.05 0.4 0.2 1"/></material>
  <material name="tyre"><color rgba="0.12 0.12 0.12 1"/></material>
  <material name="card"><color rgba="1 1 1 1"/></material>

  <link name="base_link">
    <contact><lateral_friction value="0"/></contact>
    <inertial>
      <origin xyz="0 0 0.025"/>
      <mass value="0.13"/>
      <inertia ixx="6.7e-5" iyy="6.7e-5" izz="8e-5" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0.022"/>
      <geometry><box size="0.052 0.046 0.038"/></geometry>
      <material name="shell"/>
    </visual>
    <collision>
      <origin xyz="0 0 0.029"/>
      <geometry><cylinder radius="0.035" length="0.048"/></geometry>
    </collision>
    <collision>
      <origin xyz="0.028 0 0.0052"/>
      <geometry><sphere radius="0.005"/></geometry>
    </collision>
    <collision>
      <origin xyz="-0.028 0 0.0052"/>
      <geometry><sphere radius="0.005"/></geometry>
    </collision>
  </link>

  <joint name="left_wheel_joint" type="continuous">
    <parent link="base_link"/>
    <child link="left_wheel"/>
    <origin xyz="0 0.0265 0.0205"/>
    <axis xyz="0 1 0"/>
    <limit velocity="6.92" effort="0.05"/>
  </joint>
  <link name="left_wheel">
    <contact><lateral_friction value="1"/></contact>
    <inertial>
      <mass value="0.01"/>
      <inertia ixx="1.1e-6" iyy="2.1e-6" izz="1.1e-6" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin rpy="1.5707963268 0 0"/>
      <geometry><cylinder radius="0.0205" length="0.005"/></geometry>
      <material name="tyre"/>
    </visual>
    <collision><geometry><sphere radius="0.0205"/></geometry></collision>
  </link>

  <joint name="right_wheel_joint" type="continuous">
    <parent link="base_link"/>
    <child link="right_wheel"/>
    <origin xyz="0 -0.0265 0.0205"/>
    <axis xyz="0 1 0"/>
    <limit velocity="6.92" effort="0.05"/>
  </joint>
  <link name="right_wheel">
    <contact><lateral_friction value="1"/></contact>
    <inertial>
      <mass value="0.01"/>
      <inertia ixx="1.1e-6" iyy="2.1e-6" izz="1.1e-6" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin rpy="1.5707963268 0 0"/>
      <geometry><cylinder radius="0.0205" length="0.005"/></geometry>
      <material name="tyre"/>
    </visual>
    <collision><geometry><sphere radius="0.0205"/></geometry></collision>
  </link>

  <joint name="board_joint" type="fixed">
    <parent link="base_link"/>
    <child link="board"/>
    <origin xyz="0 0 0.047"/>
  </joint>
  <link name="board">
    <inertial>
      <mass value="0.002"/>
      <inertia ixx="8e-7" iyy="8e-7" izz="1.6e-6" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0"/>
      <geometry><cylinder radius="0.035" length="0.011"/></geometry>
      <material name="board"/>
    </visual>
  </link>

  <joint name="marker_joint" type="fixed">
    <parent link="base_link"/>
    <child link="marker"/>
    <origin xyz="0 0 0.055"/>
  </joint>
  <link name="marker">
    <inertial>
      <mass value="0.002"/>
      <inertia ixx="8e-7" iyy="8e-7" izz="1.6e-6" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0 0 -0.001"/>
      <geometry><box size="0.07 0.07 0.002"/></geometry>
      <material name="card"/>
    </visual>
  </link>
</robot>
