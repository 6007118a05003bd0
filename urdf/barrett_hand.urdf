<?xml version="1.0"?>
<!-- BarrettHand BH8-280 with its spread at 0, where fingers 1 and 2 face the thumb along y.
     Joint names are those of Barrett's ROS 2 node, and lengths follow jhu-lcsr/barrett_model.
     Shapes and the fingers' masses are approximate. An outer joint turns a third as far as the
     inner one. bhand_grasp lies between the fingertips. -->
<robot name="barrett_hand">
  <material name="bhand_blue"><color rgba="0.16 0.3 0.6 1"/></material>
  <material name="bhand_metal"><color rgba="0.75 0.77 0.8 1"/></material>

  <link name="bhand_base">
    <inertial><origin xyz="0 0 0.04"/><mass value="0.7"/>
      <inertia ixx="0.0007" iyy="0.0007" izz="0.0007" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0 0 0.021"/><material name="bhand_blue"/>
      <geometry><cylinder radius="0.045" length="0.042"/></geometry></visual>
    <visual><origin xyz="0 0 0.061"/><material name="bhand_blue"/>
      <geometry><box size="0.078 0.12 0.038"/></geometry></visual>
  </link>

  <joint name="bhand_grasp_joint" type="fixed">
    <parent link="bhand_base"/><child link="bhand_grasp"/>
    <origin xyz="0 0 0.17"/>
  </joint>
  <link name="bhand_grasp">
    <inertial><origin xyz="0 0 0"/><mass value="0"/>
      <inertia ixx="0" iyy="0" izz="0" ixy="0" ixz="0" iyz="0"/></inertial>
  </link>

  <joint name="bhand_j12_joint" type="revolute">
    <parent link="bhand_base"/><child link="bhand_link12"/>
    <origin xyz="-0.025 -0.05 0.0754" rpy="1.5708 0 -1.5708"/><axis xyz="0 0 1"/>
    <limit lower="0" upper="2.44" velocity="1.5" effort="2"/>
  </joint>
  <link name="bhand_link12">
    <inertial><origin xyz="0.03 0 0"/><mass value="0.06"/>
      <inertia ixx="3e-05" iyy="3e-05" izz="3e-05" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0.035 0 0"/><material name="bhand_metal"/>
      <geometry><box size="0.085 0.02 0.022"/></geometry></visual>
  </link>
  <joint name="bhand_j13_joint" type="revolute">
    <parent link="bhand_link12"/><child link="bhand_link13"/>
    <origin xyz="0.07 0 0" rpy="0 0 0.698"/><axis xyz="0 0 1"/>
    <limit lower="0" upper="0.84" velocity="1.5" effort="2"/>
  </joint>
  <link name="bhand_link13">
    <inertial><origin xyz="0.025 0 0"/><mass value="0.04"/>
      <inertia ixx="2e-05" iyy="2e-05" izz="2e-05" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0.025 0 0"/><material name="bhand_metal"/>
      <geometry><box size="0.05 0.016 0.022"/></geometry></visual>
    <visual><origin xyz="0.05 0 0"/><material name="bhand_metal"/>
      <geometry><cylinder radius="0.008" length="0.022"/></geometry></visual>
  </link>

  <joint name="bhand_j22_joint" type="revolute">
    <parent link="bhand_base"/><child link="bhand_link22"/>
    <origin xyz="0.025 -0.05 0.0754" rpy="1.5708 0 -1.5708"/><axis xyz="0 0 1"/>
    <limit lower="0" upper="2.44" velocity="1.5" effort="2"/>
  </joint>
  <link name="bhand_link22">
    <inertial><origin xyz="0.03 0 0"/><mass value="0.06"/>
      <inertia ixx="3e-05" iyy="3e-05" izz="3e-05" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0.035 0 0"/><material name="bhand_metal"/>
      <geometry><box size="0.085 0.02 0.022"/></geometry></visual>
  </link>
  <joint name="bhand_j23_joint" type="revolute">
    <parent link="bhand_link22"/><child link="bhand_link23"/>
    <origin xyz="0.07 0 0" rpy="0 0 0.698"/><axis xyz="0 0 1"/>
    <limit lower="0" upper="0.84" velocity="1.5" effort="2"/>
  </joint>
  <link name="bhand_link23">
    <inertial><origin xyz="0.025 0 0"/><mass value="0.04"/>
      <inertia ixx="2e-05" iyy="2e-05" izz="2e-05" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0.025 0 0"/><material name="bhand_metal"/>
      <geometry><box size="0.05 0.016 0.022"/></geometry></visual>
    <visual><origin xyz="0.05 0 0"/><material name="bhand_metal"/>
      <geometry><cylinder radius="0.008" length="0.022"/></geometry></visual>
  </link>

  <joint name="bhand_j32_joint" type="revolute">
    <parent link="bhand_base"/><child link="bhand_link32"/>
    <origin xyz="0 0.05 0.0754" rpy="1.5708 0 1.5708"/><axis xyz="0 0 1"/>
    <limit lower="0" upper="2.44" velocity="1.5" effort="2"/>
  </joint>
  <link name="bhand_link32">
    <inertial><origin xyz="0.03 0 0"/><mass value="0.06"/>
      <inertia ixx="3e-05" iyy="3e-05" izz="3e-05" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0.035 0 0"/><material name="bhand_metal"/>
      <geometry><box size="0.085 0.02 0.022"/></geometry></visual>
  </link>
  <joint name="bhand_j33_joint" type="revolute">
    <parent link="bhand_link32"/><child link="bhand_link33"/>
    <origin xyz="0.07 0 0" rpy="0 0 0.698"/><axis xyz="0 0 1"/>
    <limit lower="0" upper="0.84" velocity="1.5" effort="2"/>
  </joint>
  <link name="bhand_link33">
    <inertial><origin xyz="0.025 0 0"/><mass value="0.04"/>
      <inertia ixx="2e-05" iyy="2e-05" izz="2e-05" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0.025 0 0"/><material name="bhand_metal"/>
      <geometry><box size="0.05 0.016 0.022"/></geometry></visual>
    <visual><origin xyz="0.05 0 0"/><material name="bhand_metal"/>
      <geometry><cylinder radius="0.008" length="0.022"/></geometry></visual>
  </link>
</robot>
