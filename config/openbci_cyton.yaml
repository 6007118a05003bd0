# An OpenBCI Cyton at 250 Hz, through the Networking widget of the OpenBCI GUI.
# Set its Stream 1 to TimeSeriesRaw. See docs/amplifier.md.
subject: person
eeg:
  stream: obci_eeg1
  # Pins 1 to 8, in OpenBCI's default places. These miss the midline, where the ErrP is largest:
  # move electrodes to Fz, FCz and Cz if you can, and rename them here.
  montage: [Fp1, Fp2, C3, C4, P7, P8, O1, O2]
  unit: uV
preprocessing:
  mains_hz: 50
