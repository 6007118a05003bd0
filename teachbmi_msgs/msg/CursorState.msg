# What the cursor shows.

std_msgs/Header header
uint32 trial  # 0 when it was only placed
uint32 state
bool tap      # It marks its cell as the goal
