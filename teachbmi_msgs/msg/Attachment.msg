# A file that the recording needs in order to be understood or replayed.

string name
uint8[] content
