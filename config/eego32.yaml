# An ANT Neuro eego through the eegoSports app, with a waveguard cap of 32 electrodes.
# Check the order against your cap's data sheet. See docs/amplifier.md.
subject: person
eeg:
  # The app calls the bipolar inputs, which follow these, EEG too.
  channels: [1-32]
  montage: [
    Fp1, Fpz, Fp2, F7, F3, Fz, F4, F8, FC5, FC1, FC2, FC6, M1, T7, C3, Cz,
    C4, T8, M2, CP5, CP1, CP2, CP6, P7, P3, Pz, P4, P8, POz, O1, Oz, O2,
  ]
  # The app declares microvolts and sends volts. Remove this line for a build that scales them.
  unit: V
preprocessing:
  mains_hz: 50
