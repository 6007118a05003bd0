<?xml version="1.0"?>
<!-- Franka FR3 with its hand. Names, geometry, limits and rounded inertia follow franka_description.
     The plain shapes enclose its collision meshes. -->
<robot name="fr3">
  <material name="shell"><color rgba="0.92 0.92 0.92 1"/></material>
  <material name="grey"><color rgba="0.6 0.62 0.66 1"/></material>
  <link name="fr3_link0">
    <inertial><origin xyz="-0.017 0 0.074"/><mass value="2.4"/>
      <inertia ixx="0.009" iyy="0.0115" izz="0.0085" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="-0.043 0.001 0.015"/><material name="shell"/>
      <geometry><cylinder radius="0.116" length="0.03"/></geometry></visual>
    <visual><origin xyz="-0.034 0 0.065"/><material name="shell"/>
      <geometry><cylinder radius="0.099" length="0.079"/></geometry></visual>
    <visual><origin xyz="-0.008 0.001 0.12"/><material name="shell"/>
      <geometry><cylinder radius="0.069" length="0.04"/></geometry></visual>
  </link>

  <joint name="fr3_joint1" type="revolute">
    <parent link="fr3_link0"/><child link="fr3_link1"/>
    <origin xyz="0 0 0.333" rpy="0 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.7437" upper="2.7437" velocity="2.62" effort="87"/>
  </joint>
  <link name="fr3_link1">
    <inertial><origin xyz="0 -0.018 -0.039"/><mass value="2.93"/>
      <inertia ixx="0.0239" iyy="0.0225" izz="0.0064" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0.001 -0.006 -0.142"/><material name="grey"/>
      <geometry><cylinder radius="0.063" length="0.101"/></geometry></visual>
    <visual><origin xyz="0.001 -0.032 -0.077"/><material name="grey"/>
      <geometry><cylinder radius="0.06" length="0.037"/></geometry></visual>
    <visual><origin xyz="-0.002 -0.065 -0.015" rpy="1.5708 0 0"/><material name="grey"/>
      <geometry><cylinder radius="0.071" length="0.13"/></geometry></visual>
  </link>

  <joint name="fr3_joint2" type="revolute">
    <parent link="fr3_link1"/><child link="fr3_link2"/>
    <origin xyz="0 0 0" rpy="-1.57079633 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-1.7837" upper="1.7837" velocity="2.62" effort="87"/>
  </joint>
  <link name="fr3_link2">
    <inertial><origin xyz="0.003 -0.074 0.009"/><mass value="2.94"/>
      <inertia ixx="0.0419" iyy="0.0251" izz="0.0617" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0.002 -0.143 0.006" rpy="1.5708 0 0"/><material name="shell"/>
      <geometry><cylinder radius="0.062" length="0.103"/></geometry></visual>
    <visual><origin xyz="0.001 -0.077 0.031" rpy="1.5708 0 0"/><material name="shell"/>
      <geometry><cylinder radius="0.06" length="0.038"/></geometry></visual>
    <visual><origin xyz="0 -0.014 0.065"/><material name="shell"/>
      <geometry><cylinder radius="0.071" length="0.129"/></geometry></visual>
  </link>

  <joint name="fr3_joint3" type="revolute">
    <parent link="fr3_link2"/><child link="fr3_link3"/>
    <origin xyz="0 -0.316 0" rpy="1.57079633 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.9007" upper="2.9007" velocity="2.62" effort="87"/>
  </joint>
  <link name="fr3_link3">
    <inertial><origin xyz="0.041 -0.005 -0.029"/><mass value="2.24"/>
      <inertia ixx="0.0241" iyy="0.0197" izz="0.019" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0.002 0 -0.099"/><material name="grey"/>
      <geometry><cylinder radius="0.059" length="0.05"/></geometry></visual>
    <visual><origin xyz="0.045 0.028 -0.04"/><material name="grey"/>
      <geometry><cylinder radius="0.105" length="0.075"/></geometry></visual>
    <visual><origin xyz="0.081 0.042 0.023"/><material name="grey"/>
      <geometry><cylinder radius="0.071" length="0.061"/></geometry></visual>
  </link>

  <joint name="fr3_joint4" type="revolute">
    <parent link="fr3_link3"/><child link="fr3_link4"/>
    <origin xyz="0.0825 0 0" rpy="1.57079633 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-3.0421" upper="-0.1518" velocity="2.62" effort="87"/>
  </joint>
  <link name="fr3_link4">
    <inertial><origin xyz="-0.046 0.063 -0.009"/><mass value="2.62"/>
      <inertia ixx="0.0345" iyy="0.0289" izz="0.0413" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="-0.002 -0.024 0.041" rpy="1.5708 0 0"/><material name="shell"/>
      <geometry><cylinder radius="0.071" length="0.062"/></geometry></visual>
    <visual><origin xyz="-0.039 0.041 0.031" rpy="1.5708 0 0"/><material name="shell"/>
      <geometry><cylinder radius="0.105" length="0.076"/></geometry></visual>
    <visual><origin xyz="-0.081 0.099 0.001" rpy="1.5708 0 0"/><material name="shell"/>
      <geometry><cylinder radius="0.058" length="0.05"/></geometry></visual>
  </link>

  <joint name="fr3_joint5" type="revolute">
    <parent link="fr3_link4"/><child link="fr3_link5"/>
    <origin xyz="-0.0825 0.384 0" rpy="-1.57079633 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.8065" upper="2.8065" velocity="5.26" effort="12"/>
  </joint>
  <link name="fr3_link5">
    <inertial><origin xyz="-0.002 0.029 -0.097"/><mass value="2.33"/>
      <inertia ixx="0.0516" iyy="0.0479" izz="0.0164" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0.001 0.023 -0.206"/><material name="grey"/>
      <geometry><cylinder radius="0.077" length="0.106"/></geometry></visual>
    <visual><origin xyz="0.001 0.079 -0.104"/><material name="grey"/>
      <geometry><cylinder radius="0.046" length="0.108"/></geometry></visual>
    <visual><origin xyz="0.001 0.075 0" rpy="1.5708 0 0"/><material name="grey"/>
      <geometry><cylinder radius="0.063" length="0.115"/></geometry></visual>
  </link>

  <joint name="fr3_joint6" type="revolute">
    <parent link="fr3_link5"/><child link="fr3_link6"/>
    <origin xyz="0 0 0" rpy="1.57079633 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="0.5445" upper="4.5169" velocity="4.18" effort="12"/>
  </joint>
  <link name="fr3_link6">
    <inertial><origin xyz="0.06 -0.041 -0.01"/><mass value="1.82"/>
      <inertia ixx="0.0054" iyy="0.0141" izz="0.0161" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0.004 0.008 0.019"/><material name="shell"/>
      <geometry><cylinder radius="0.057" length="0.074"/></geometry></visual>
    <visual><origin xyz="0.042 0.015 0.009"/><material name="shell"/>
      <geometry><box size="0.041 0.132 0.092"/></geometry></visual>
    <visual><origin xyz="0.083 0.015 0.002" rpy="1.5708 0 0"/><material name="shell"/>
      <geometry><cylinder radius="0.052" length="0.133"/></geometry></visual>
  </link>

  <joint name="fr3_joint7" type="revolute">
    <parent link="fr3_link6"/><child link="fr3_link7"/>
    <origin xyz="0.088 0 0" rpy="1.57079633 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-3.0159" upper="3.0159" velocity="5.26" effort="12"/>
  </joint>
  <link name="fr3_link7">
    <inertial><origin xyz="0.005 0.009 -0.016"/><mass value="0.63"/>
      <inertia ixx="0.0002" iyy="0.0002" izz="0.0001" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="-0.022 0.003 0.078"/><material name="grey"/>
      <geometry><box size="0.044 0.096 0.055"/></geometry></visual>
    <visual><origin xyz="0.023 0.018 0.078"/><material name="grey"/>
      <geometry><box size="0.054 0.126 0.055"/></geometry></visual>
    <visual><origin xyz="0.063 0.033 0.077"/><material name="grey"/>
      <geometry><box size="0.036 0.086 0.036"/></geometry></visual>
  </link>

  <joint name="fr3_joint8" type="fixed">
    <parent link="fr3_link7"/><child link="fr3_link8"/>
    <origin xyz="0 0 0.107" rpy="0 0 0"/>
  </joint>
  <link name="fr3_link8">
    <inertial><origin xyz="0 0 0"/><mass value="0"/>
      <inertia ixx="0" iyy="0" izz="0" ixy="0" ixz="0" iyz="0"/></inertial>
  </link>

  <joint name="fr3_hand_joint" type="fixed">
    <parent link="fr3_link8"/><child link="fr3_hand"/>
    <origin xyz="0 0 0" rpy="0 0 -0.78539816"/>
  </joint>
  <link name="fr3_hand">
    <inertial><origin xyz="0 0.012 0.021"/><mass value="0.65"/>
      <inertia ixx="0.0019" iyy="0.0003" izz="0.0017" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0 -0.034 -0.02"/><material name="shell"/>
      <geometry><box size="0.034 0.132 0.012"/></geometry></visual>
    <visual><origin xyz="0.001 -0.002 0.024" rpy="1.5708 0 0"/><material name="shell"/>
      <geometry><cylinder radius="0.045" length="0.205"/></geometry></visual>
  </link>

  <joint name="fr3_hand_tcp_joint" type="fixed">
    <parent link="fr3_hand"/><child link="fr3_hand_tcp"/>
    <origin xyz="0 0 0.1034" rpy="0 0 0"/>
  </joint>
  <link name="fr3_hand_tcp">
    <inertial><origin xyz="0 0 0"/><mass value="0"/>
      <inertia ixx="0" iyy="0" izz="0" ixy="0" ixz="0" iyz="0"/></inertial>
  </link>

  <joint name="fr3_finger_joint1" type="prismatic">
    <parent link="fr3_hand"/><child link="fr3_leftfinger"/>
    <origin xyz="0 0 0.0584" rpy="0 0 0"/><axis xyz="0 1 0"/>
    <limit lower="0" upper="0.04" velocity="0.2" effort="100"/>
  </joint>
  <link name="fr3_leftfinger">
    <inertial><origin xyz="0 0.013 0.027"/><mass value="0.03"/>
      <inertia ixx="0.00001" iyy="0.00001" izz="0.00001" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0 0.013 0.0275"/><material name="shell"/>
      <geometry><box size="0.022 0.026 0.055"/></geometry></visual>
  </link>

  <joint name="fr3_finger_joint2" type="prismatic">
    <parent link="fr3_hand"/><child link="fr3_rightfinger"/>
    <origin xyz="0 0 0.0584" rpy="0 0 0"/><axis xyz="0 -1 0"/>
    <limit lower="0" upper="0.04" velocity="0.2" effort="100"/>
  </joint>
  <link name="fr3_rightfinger">
    <inertial><origin xyz="0 -0.013 0.027"/><mass value="0.03"/>
      <inertia ixx="0.00001" iyy="0.00001" izz="0.00001" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0 -0.013 0.0275"/><material name="shell"/>
      <geometry><box size="0.022 0.026 0.055"/></geometry></visual>
  </link>
</robot>
