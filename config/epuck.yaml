# A real e-puck under a real camera. None of this has met real hardware: read docs/epuck.md.
# If Bluetooth drops, the wheels keep turning. Use the floor or a table with a rim.
# The robot moves only after:  ros2 service call /robot/arm std_srvs/srv/Trigger
robot: epuck
hardware: real
# arena moves without steps; grid takes steps, with any discrete policy.
task: arena
arena:
  # Between the middles of the corner markers: left to right, then near to far.
  size_m: [2.0, 2.0]
epuck:
  # Your robot, such as /dev/rfcomm0 or socket://HOST:PORT.
  port: ""
  max_speed_m_s: 0.125
  # Watch the topic proximity with a hand 2 cm in front of the robot, and set this just below it.
  obstacle_level: 400
camera:
  # Your camera, such as /dev/video0. Or remove this, and name a sensor_msgs/Image topic:
  # topic: /overhead/image_raw
  source: ""
  # The file that `teachbmi calibrate-lens` or ROS's camera_calibration wrote.
  calibration: ""
  size_px: [1280, 960]
  rate_hz: 30
  # Measure both: the black square on the robot, and its height above the corner markers.
  marker_m: 0.05
  marker_height_m: 0.055
  # Keeps every frame in the bag, at about 90 kB each.
  record: false
