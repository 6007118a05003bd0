<?xml version="1.0"?>
<!-- The cursor, for viewers. -->
<robot name="cursor">
  <link name="base_link">
    <visual>
      <geometry><sphere radius="0.025"/></geometry>
      <material name="green"><color rgba="0.2 0.8 0.4 1"/></material>
    </visual>
  </link>
</robot>
