# Three g.USBamps at 256 Hz, with the cap and eye electrodes of the Iturrate thesis, chapter 5.
# Ground: Fpz. References: left earlobe (EEG) and left mastoid (EOG). See docs/amplifier.md.
subject: person
eeg:
  # The old app gives each amplifier a stream. For that one, add:
  # stream: g.USBamp-1 + g.USBamp-2 + g.USBamp-3
  # The third amplifier sends six channels: above, below and beside each eye, in any order.
  montage: [
    Fp1, Fp2, F7, F8, F3, F4, T7, T8, C3, C4, P7, P8, P3, P4, O1, O2,
    AF3, AF4, FC5, FC6, FC1, FC2, CP5, CP6, CP1, CP2, Fz, FCz, Cz, CPz, Pz, Oz,
    EOG1, EOG2, EOG3, EOG4, EOG5, EOG6,
  ]
  eog_learning_s: 30
preprocessing:
  mains_hz: 50
  band_hz: [0.5, 10]
