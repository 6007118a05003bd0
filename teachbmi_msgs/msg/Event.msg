# Something that the person has seen happen. Exactly one Answer follows each, in order.

uint8 UNKNOWN=0
uint8 CORRECT=1
uint8 ERROR=2

std_msgs/Header header  # When it became visible, in system time; zero means now
string id               # Any text, which the Answer repeats. It need not be unique
uint8 label             # CORRECT or ERROR also trains the decoder
