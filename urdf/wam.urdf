<?xml version="1.0"?>
<!-- Barrett WAM with 7 joints. Geometry and inertia follow libbarrett's wam7w configuration,
     position limits Barrett's manual D1001. Barrett gives no speed or effort limits: these are
     the ones of jhu-lcsr/barrett_model. The shapes are for display only.
     Every axis is z, and the fixed part of a Denavit-Hartenberg row is the next joint's origin. -->
<robot name="wam">
  <material name="shell"><color rgba="0.85 0.86 0.88 1"/></material>
  <material name="metal"><color rgba="0.62 0.65 0.7 1"/></material>
  <material name="dark"><color rgba="0.13 0.2 0.36 1"/></material>
  <material name="tool"><color rgba="0.95 0.45 0.1 1"/></material>

  <link name="wam_base">
    <inertial>
      <mass value="0"/>
      <inertia ixx="0" iyy="0" izz="0" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="-0.02 0 0.08"/>
      <geometry><box size="0.36 0.3 0.16"/></geometry>
      <material name="shell"/>
    </visual>
  </link>

  <joint name="wam_j1" type="revolute">
    <parent link="wam_base"/>
    <child link="wam_shoulder_yaw"/>
    <origin xyz="0 0 0.346" rpy="0 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.6" upper="2.6" velocity="2" effort="60"/>
  </joint>
  <link name="wam_shoulder_yaw">
    <inertial>
      <origin xyz="-0.00443 -0.00066 -0.12189" rpy="-1.5707963268 0 0"/>
      <mass value="10.768"/>
      <inertia ixx="134880e-6" iyy="113284e-6" izz="90463e-6" ixy="-2130e-6" ixz="-125e-6" iyz="686e-6"/>
    </inertial>
    <visual>
      <origin xyz="0 0 -0.15"/>
      <geometry><cylinder radius="0.14" length="0.07"/></geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 0.105 -0.06"/>
      <geometry><box size="0.17 0.035 0.14"/></geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 -0.105 -0.06"/>
      <geometry><box size="0.17 0.035 0.14"/></geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 0.105 0" rpy="1.5707963268 0 0"/>
      <geometry><cylinder radius="0.085" length="0.035"/></geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 -0.105 0" rpy="1.5707963268 0 0"/>
      <geometry><cylinder radius="0.085" length="0.035"/></geometry>
      <material name="shell"/>
    </visual>
  </link>

  <joint name="wam_j2" type="revolute">
    <parent link="wam_shoulder_yaw"/>
    <child link="wam_shoulder_pitch"/>
    <origin xyz="0 0 0" rpy="-1.5707963268 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2" upper="2" velocity="2" effort="60"/>
  </joint>
  <link name="wam_shoulder_pitch">
    <inertial>
      <origin xyz="-0.00237 -0.01542 0.03106" rpy="1.5707963268 0 0"/>
      <mass value="3.875"/>
      <inertia ixx="21410e-6" iyy="13779e-6" izz="15589e-6" ixy="272e-6" ixz="25e-6" iyz="-1819e-6"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0"/>
      <geometry><cylinder radius="0.078" length="0.17"/></geometry>
      <material name="dark"/>
    </visual>
    <visual>
      <origin xyz="0 -0.08 0" rpy="1.5707963268 0 0"/>
      <geometry><cylinder radius="0.062" length="0.1"/></geometry>
      <material name="dark"/>
    </visual>
  </link>

  <joint name="wam_j3" type="revolute">
    <parent link="wam_shoulder_pitch"/>
    <child link="wam_upper_arm"/>
    <origin xyz="0 0 0" rpy="1.5707963268 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.8" upper="2.8" velocity="2" effort="45"/>
  </joint>
  <link name="wam_upper_arm">
    <inertial>
      <origin xyz="0.00674 3e-05 0.34249" rpy="-1.5707963268 0 0"/>
      <mass value="1.802"/>
      <inertia ixx="59111e-6" iyy="3246e-6" izz="59270e-6" ixy="-2496e-6" ixz="7e-6" iyz="-18e-6"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0.32"/>
      <geometry><cylinder radius="0.042" length="0.42"/></geometry>
      <material name="metal"/>
    </visual>
    <visual>
      <origin xyz="0.015 0 0.52"/>
      <geometry><box size="0.1 0.075 0.07"/></geometry>
      <material name="metal"/>
    </visual>
  </link>

  <joint name="wam_j4" type="revolute">
    <parent link="wam_upper_arm"/>
    <child link="wam_forearm"/>
    <origin xyz="0.045 0 0.55" rpy="-1.5707963268 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-0.9" upper="3.1" velocity="2" effort="30"/>
  </joint>
  <link name="wam_forearm">
    <inertial>
      <origin xyz="-0.03947 -0.11928 7e-05" rpy="1.5707963268 0 0"/>
      <mass value="2.173"/>
      <inertia ixx="10675e-6" iyy="10587e-6" izz="2820e-6" ixy="45e-6" ixz="-1356e-6" iyz="-110e-6"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0"/>
      <geometry><cylinder radius="0.048" length="0.1"/></geometry>
      <material name="dark"/>
    </visual>
    <visual>
      <origin xyz="-0.045 -0.12 0" rpy="1.5707963268 0 0"/>
      <geometry><cylinder radius="0.045" length="0.2"/></geometry>
      <material name="dark"/>
    </visual>
  </link>

  <joint name="wam_j5" type="revolute">
    <parent link="wam_forearm"/>
    <child link="wam_wrist_yaw"/>
    <origin xyz="-0.045 0 0" rpy="1.5707963268 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-4.76" upper="1.24" velocity="2" effort="10"/>
  </joint>
  <link name="wam_wrist_yaw">
    <inertial>
      <origin xyz="5e-05 0.00148 0.27114" rpy="-1.5707963268 0 0"/>
      <mass value="0.357"/>
      <inertia ixx="371e-6" iyy="194e-6" izz="382e-6" ixy="0" ixz="0" iyz="-16e-6"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0.255"/>
      <geometry><cylinder radius="0.04" length="0.07"/></geometry>
      <material name="metal"/>
    </visual>
  </link>

  <joint name="wam_j6" type="revolute">
    <parent link="wam_wrist_yaw"/>
    <child link="wam_wrist_pitch"/>
    <origin xyz="0 0 0.3" rpy="-1.5707963268 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-1.6" upper="1.6" velocity="2" effort="10"/>
  </joint>
  <link name="wam_wrist_pitch">
    <inertial>
      <origin xyz="-6e-05 -0.02419 -0.01686" rpy="1.5707963268 0 0"/>
      <mass value="0.409"/>
      <inertia ixx="549e-6" iyy="238e-6" izz="451e-6" ixy="0" ixz="0" iyz="-44e-6"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0"/>
      <geometry><cylinder radius="0.036" length="0.085"/></geometry>
      <material name="dark"/>
    </visual>
    <visual>
      <origin xyz="0 -0.025 0" rpy="1.5707963268 0 0"/>
      <geometry><cylinder radius="0.032" length="0.04"/></geometry>
      <material name="dark"/>
    </visual>
  </link>

  <joint name="wam_j7" type="revolute">
    <parent link="wam_wrist_pitch"/>
    <child link="wam_palm"/>
    <origin xyz="0 0 0" rpy="1.5707963268 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-3" upper="3" velocity="2" effort="10"/>
  </joint>
  <link name="wam_palm">
    <inertial>
      <origin xyz="0.00015 7e-05 0.05755" rpy="0 0 0"/>
      <mass value="0.075"/>
      <inertia ixx="39e-6" iyy="39e-6" izz="76e-6" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0.0529"/>
      <geometry><cylinder radius="0.036" length="0.016"/></geometry>
      <material name="tool"/>
    </visual>
  </link>

  <joint name="wam_flange" type="fixed">
    <parent link="wam_palm"/>
    <child link="wam_tool"/>
    <origin xyz="0 0 0.0609"/>
  </joint>
  <link name="wam_tool">
    <inertial>
      <mass value="0"/>
      <inertia ixx="0" iyy="0" izz="0" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
</robot>
