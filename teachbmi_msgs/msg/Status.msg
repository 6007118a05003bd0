# Where the experiment stands. Also its heartbeat: drivers hold when it stops coming.

uint8 WAITING=0      # For the nodes, the stream or the operator
uint8 CALIBRATION=1
uint8 CONTROL=2
uint8 FINISHED=3
uint8 STOPPED=4      # By the operator
uint8 FAILED=5

std_msgs/Header header
uint8 phase
bool paused
string message       # What it waits for, or why it ended
uint32 run           # Control run or calibration block, from 0
uint32 done          # Actions so far in this run, or in calibration
uint32 total         # The most that there will be
