# Labels for the decoder to learn from. It answers with a Model of the same request.

uint32 request
bool adapt        # False: train afresh on calibration trials. True: adapt to a confirmed goal
uint32[] trials
bool[] is_error
