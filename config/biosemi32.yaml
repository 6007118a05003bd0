# A BioSemi ActiveTwo through the BioSemi app, with BioSemi's standard cap of 32 electrodes.
# See docs/amplifier.md.
subject: person
eeg:
  # Sockets A1 to A32. The stream's first channel is its trigger.
  channels: [2-33]
  montage: [
    Fp1, AF3, F7, F3, FC1, FC5, T7, C3, CP1, CP5, P7, P3, Pz, PO3, O1, Oz,
    O2, PO4, P4, P8, CP6, CP2, C4, T8, FC6, FC2, F4, F8, AF4, Fp2, Fz, Cz,
  ]
preprocessing:
  mains_hz: 50
  # The amplifier subtracts no reference itself.
  reference: average
