# Two g.USBamps at 256 Hz, with the cap of the Iturrate thesis, chapter 3.
# Ground: Fpz. Reference: left earlobe. See docs/amplifier.md.
subject: person
eeg:
  # The old app gives each amplifier a stream. For that one, add:
  # stream: g.USBamp-1 + g.USBamp-2
  # Sockets 1 to 16 of each amplifier. Not used if the streams' own labels hold all these names.
  montage: [
    Fp1, Fp2, F7, F8, F3, F4, T7, T8, C3, C4, P7, P8, P3, P4, O1, O2,
    AF3, AF4, FC5, FC6, FC1, FC2, CP5, CP6, CP1, CP2, Fz, FCz, Cz, CPz, Pz, Oz,
  ]
preprocessing:
  mains_hz: 50
  band_hz: [0.5, 10]
