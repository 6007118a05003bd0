"""ErrP decoders: scikit-learn estimators, their calibration and the model file."""
