<?xml version="1.0"?>
<!-- Universal Robots UR5e. Names, geometry, limits and rounded inertia follow ur_description.
     The plain shapes enclose its collision meshes, without any tool. -->
<robot name="ur5e">
  <material name="metal"><color rgba="0.72 0.74 0.77 1"/></material>
  <material name="blue"><color rgba="0.45 0.65 0.82 1"/></material>
  <link name="base_link">
    <inertial><origin xyz="0 0 0"/><mass value="0"/>
      <inertia ixx="0" iyy="0" izz="0" ixy="0" ixz="0" iyz="0"/></inertial>
  </link>

  <joint name="base_link-base_link_inertia" type="fixed">
    <parent link="base_link"/><child link="base_link_inertia"/>
    <origin xyz="0 0 0" rpy="0 0 3.14159265"/>
  </joint>
  <link name="base_link_inertia">
    <inertial><origin xyz="0 0 0"/><mass value="4"/>
      <inertia ixx="0.0044" iyy="0.0044" izz="0.0072" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0.001 0.001 0.032"/><material name="metal"/>
      <geometry><cylinder radius="0.077" length="0.065"/></geometry></visual>
    <visual><origin xyz="0.001 0.001 0.08"/><material name="metal"/>
      <geometry><cylinder radius="0.068" length="0.039"/></geometry></visual>
  </link>

  <joint name="shoulder_pan_joint" type="revolute">
    <parent link="base_link_inertia"/><child link="shoulder_link"/>
    <origin xyz="0 0 0.1625" rpy="0 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-6.2832" upper="6.2832" velocity="3.1416" effort="150"/>
  </joint>
  <link name="shoulder_link">
    <inertial><origin xyz="0 -0.002 -0.026"/><mass value="3.76"/>
      <inertia ixx="0.0103" iyy="0.0103" izz="0.0067" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0 -0.007 0.004"/><material name="blue"/>
      <geometry><box size="0.121 0.135 0.136"/></geometry></visual>
  </link>

  <joint name="shoulder_lift_joint" type="revolute">
    <parent link="shoulder_link"/><child link="upper_arm_link"/>
    <origin xyz="0 0 0" rpy="1.57079633 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-6.2832" upper="6.2832" velocity="3.1416" effort="150"/>
  </joint>
  <link name="upper_arm_link">
    <inertial><origin xyz="-0.212 0 0.113"/><mass value="8.06"/>
      <inertia ixx="0.0151" iyy="0.1339" izz="0.1339" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="-0.212 0 0.135"/><material name="metal"/>
      <geometry><box size="0.546 0.121 0.15"/></geometry></visual>
  </link>

  <joint name="elbow_joint" type="revolute">
    <parent link="upper_arm_link"/><child link="forearm_link"/>
    <origin xyz="-0.425 0 0" rpy="0 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-3.1416" upper="3.1416" velocity="3.1416" effort="150"/>
  </joint>
  <link name="forearm_link">
    <inertial><origin xyz="-0.242 0 0.026"/><mass value="2.85"/>
      <inertia ixx="0.0041" iyy="0.0312" izz="0.0312" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="-0.314 0 0.005"/><material name="blue"/>
      <geometry><box size="0.234 0.097 0.11"/></geometry></visual>
    <visual><origin xyz="-0.071 0 0.023" rpy="0 1.5708 0"/><material name="blue"/>
      <geometry><cylinder radius="0.069" length="0.26"/></geometry></visual>
  </link>

  <joint name="wrist_1_joint" type="revolute">
    <parent link="forearm_link"/><child link="wrist_1_link"/>
    <origin xyz="-0.3922 0 0.1333" rpy="0 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-6.2832" upper="6.2832" velocity="3.1416" effort="28"/>
  </joint>
  <link name="wrist_1_link">
    <inertial><origin xyz="0 -0.016 -0.002"/><mass value="1.37"/>
      <inertia ixx="0.0026" iyy="0.0026" izz="0.0022" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0 0.001 -0.017"/><material name="metal"/>
      <geometry><box size="0.079 0.11 0.113"/></geometry></visual>
  </link>

  <joint name="wrist_2_joint" type="revolute">
    <parent link="wrist_1_link"/><child link="wrist_2_link"/>
    <origin xyz="0 -0.0997 0" rpy="1.57079633 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-6.2832" upper="6.2832" velocity="3.1416" effort="28"/>
  </joint>
  <link name="wrist_2_link">
    <inertial><origin xyz="0 0.016 -0.002"/><mass value="1.3"/>
      <inertia ixx="0.0026" iyy="0.0026" izz="0.0022" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0 -0.002 -0.012" rpy="1.5708 0 0"/><material name="blue"/>
      <geometry><cylinder radius="0.051" length="0.11"/></geometry></visual>
  </link>

  <joint name="wrist_3_joint" type="revolute">
    <parent link="wrist_2_link"/><child link="wrist_3_link"/>
    <origin xyz="0 0.0996 0" rpy="1.57079633 3.14159265 3.14159265"/>
    <axis xyz="0 0 1"/>
    <limit lower="-6.2832" upper="6.2832" velocity="3.1416" effort="28"/>
  </joint>
  <link name="wrist_3_link">
    <inertial><origin xyz="0 0 -0.001"/><mass value="0.36"/>
      <inertia ixx="0.0001" iyy="0.0001" izz="0.0001" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0.001 -0.002 -0.023"/><material name="metal"/>
      <geometry><cylinder radius="0.042" length="0.046"/></geometry></visual>
  </link>

  <joint name="wrist_3-flange" type="fixed">
    <parent link="wrist_3_link"/><child link="flange"/>
    <origin xyz="0 0 0" rpy="0 -1.57079633 -1.57079633"/>
  </joint>
  <link name="flange">
    <inertial><origin xyz="0 0 0"/><mass value="0"/>
      <inertia ixx="0" iyy="0" izz="0" ixy="0" ixz="0" iyz="0"/></inertial>
  </link>

  <joint name="flange-tool0" type="fixed">
    <parent link="flange"/><child link="tool0"/>
    <origin xyz="0 0 0" rpy="1.57079633 0 1.57079633"/>
  </joint>
  <link name="tool0">
    <inertial><origin xyz="0 0 0"/><mass value="0"/>
      <inertia ixx="0" iyy="0" izz="0" ixy="0" ixz="0" iyz="0"/></inertial>
  </link>
</robot>
