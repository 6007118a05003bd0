<?xml version="1.0"?>
<!-- Kinova Gen3 with 7 joints. Names, geometry, limits and rounded inertia follow kortex_description.
     The plain shapes enclose its collision meshes, without a gripper or the wrist camera. -->
<robot name="gen3">
  <material name="shell"><color rgba="0.88 0.89 0.9 1"/></material>
  <material name="grey"><color rgba="0.45 0.48 0.53 1"/></material>
  <link name="base_link">
    <inertial><origin xyz="-0.001 0 0.084"/><mass value="1.7"/>
      <inertia ixx="0.0046" iyy="0.0045" izz="0.0021" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0.001 0.001 0.05"/><material name="shell"/>
      <geometry><cylinder radius="0.056" length="0.101"/></geometry></visual>
    <visual><origin xyz="0.001 0.001 0.134"/><material name="shell"/>
      <geometry><cylinder radius="0.048" length="0.074"/></geometry></visual>
  </link>

  <joint name="joint_1" type="continuous">
    <parent link="base_link"/><child link="shoulder_link"/>
    <origin xyz="0 0 0.15643" rpy="3.14159265 0 0"/>
    <axis xyz="0 0 1"/>
    <limit velocity="1.3963" effort="39"/>
  </joint>
  <link name="shoulder_link">
    <inertial><origin xyz="0 -0.01 -0.073"/><mass value="1.38"/>
      <inertia ixx="0.0046" iyy="0.0048" izz="0.0014" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0 -0.014 -0.115"/><material name="grey"/>
      <geometry><box size="0.093 0.069 0.12"/></geometry></visual>
    <visual><origin xyz="0.001 0.001 -0.031"/><material name="grey"/>
      <geometry><cylinder radius="0.056" length="0.057"/></geometry></visual>
  </link>

  <joint name="joint_2" type="revolute">
    <parent link="shoulder_link"/><child link="half_arm_1_link"/>
    <origin xyz="0 0.005375 -0.12838" rpy="1.57079633 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.24" upper="2.24" velocity="1.3963" effort="39"/>
  </joint>
  <link name="half_arm_1_link">
    <inertial><origin xyz="0 -0.1 -0.013"/><mass value="1.16"/>
      <inertia ixx="0.0111" iyy="0.0011" izz="0.0113" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0 -0.17 -0.006" rpy="1.5708 0 0"/><material name="shell"/>
      <geometry><cylinder radius="0.047" length="0.111"/></geometry></visual>
    <visual><origin xyz="0 -0.089 -0.029" rpy="1.5708 0 0"/><material name="shell"/>
      <geometry><cylinder radius="0.039" length="0.059"/></geometry></visual>
    <visual><origin xyz="0.001 -0.015 -0.029"/><material name="shell"/>
      <geometry><cylinder radius="0.061" length="0.054"/></geometry></visual>
  </link>

  <joint name="joint_3" type="continuous">
    <parent link="half_arm_1_link"/><child link="half_arm_2_link"/>
    <origin xyz="0 -0.21038 -0.006375" rpy="-1.57079633 0 0"/>
    <axis xyz="0 0 1"/>
    <limit velocity="1.3963" effort="39"/>
  </joint>
  <link name="half_arm_2_link">
    <inertial><origin xyz="0 -0.007 -0.118"/><mass value="1.16"/>
      <inertia ixx="0.0109" iyy="0.0111" izz="0.001" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0.001 -0.014 -0.199" rpy="1.5708 0 0"/><material name="grey"/>
      <geometry><cylinder radius="0.058" length="0.07"/></geometry></visual>
    <visual><origin xyz="0 -0.03 -0.129"/><material name="grey"/>
      <geometry><cylinder radius="0.039" length="0.055"/></geometry></visual>
    <visual><origin xyz="0.001 0.001 -0.054"/><material name="grey"/>
      <geometry><cylinder radius="0.048" length="0.104"/></geometry></visual>
  </link>

  <joint name="joint_4" type="revolute">
    <parent link="half_arm_2_link"/><child link="forearm_link"/>
    <origin xyz="0 0.006375 -0.21038" rpy="1.57079633 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.57" upper="2.57" velocity="1.3963" effort="39"/>
  </joint>
  <link name="forearm_link">
    <inertial><origin xyz="0 -0.075 -0.015"/><mass value="0.93"/>
      <inertia ixx="0.0081" iyy="0.0006" izz="0.0083" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0.001 -0.167 -0.01" rpy="1.5708 0 0"/><material name="shell"/>
      <geometry><cylinder radius="0.039" length="0.109"/></geometry></visual>
    <visual><origin xyz="0 -0.079 -0.036" rpy="1.5708 0 0"/><material name="shell"/>
      <geometry><cylinder radius="0.036" length="0.076"/></geometry></visual>
    <visual><origin xyz="0.001 0.002 -0.029"/><material name="shell"/>
      <geometry><cylinder radius="0.058" length="0.054"/></geometry></visual>
  </link>

  <joint name="joint_5" type="continuous">
    <parent link="forearm_link"/><child link="spherical_wrist_1_link"/>
    <origin xyz="0 -0.20843 -0.006375" rpy="-1.57079633 0 0"/>
    <axis xyz="0 0 1"/>
    <limit velocity="1.2218" effort="9"/>
  </joint>
  <link name="spherical_wrist_1_link">
    <inertial><origin xyz="0 -0.009 -0.064"/><mass value="0.68"/>
      <inertia ixx="0.0016" iyy="0.0016" izz="0.0004" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0 -0.02 -0.096"/><material name="grey"/>
      <geometry><box size="0.07 0.066 0.09"/></geometry></visual>
    <visual><origin xyz="0.001 -0.001 -0.029"/><material name="grey"/>
      <geometry><cylinder radius="0.042" length="0.054"/></geometry></visual>
  </link>

  <joint name="joint_6" type="revolute">
    <parent link="spherical_wrist_1_link"/><child link="spherical_wrist_2_link"/>
    <origin xyz="0 0.000175 -0.10593" rpy="1.57079633 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.09" upper="2.09" velocity="1.2218" effort="9"/>
  </joint>
  <link name="spherical_wrist_2_link">
    <inertial><origin xyz="0 -0.045 -0.01"/><mass value="0.68"/>
      <inertia ixx="0.0016" iyy="0.0004" izz="0.0016" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0.001 -0.085 -0.001" rpy="1.5708 0 0"/><material name="shell"/>
      <geometry><cylinder radius="0.041" length="0.067"/></geometry></visual>
    <visual><origin xyz="0 -0.01 -0.027"/><material name="shell"/>
      <geometry><box size="0.07 0.091 0.052"/></geometry></visual>
  </link>

  <joint name="joint_7" type="continuous">
    <parent link="spherical_wrist_2_link"/><child link="bracelet_link"/>
    <origin xyz="0 -0.10593 -0.000175" rpy="-1.57079633 0 0"/>
    <axis xyz="0 0 1"/>
    <limit velocity="1.2218" effort="9"/>
  </joint>
  <link name="bracelet_link">
    <inertial><origin xyz="0 0 -0.023"/><mass value="0.36"/>
      <inertia ixx="0.0002" iyy="0.0002" izz="0.0002" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0.001 0.001 -0.032"/><material name="grey"/>
      <geometry><cylinder radius="0.04" length="0.065"/></geometry></visual>
  </link>

  <joint name="end_effector" type="fixed">
    <parent link="bracelet_link"/><child link="end_effector_link"/>
    <origin xyz="0 0 -0.061525" rpy="3.14159265 0 0"/>
  </joint>
  <link name="end_effector_link">
    <inertial><origin xyz="0 0 0"/><mass value="0"/>
      <inertia ixx="0" iyy="0" izz="0" ixy="0" ixz="0" iyz="0"/></inertial>
  </link>
</robot>
