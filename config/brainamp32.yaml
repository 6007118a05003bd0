# A Brain Products BrainAmp through the BrainAmpSeries app, with the 32 labels that the app ships.
# Raw counts are scaled by the factor that the stream declares. See docs/amplifier.md.
subject: person
eeg:
  # Sockets 1 to 32. Not used if the stream's own labels hold all these names.
  montage: [
    Fp1, Fp2, F7, F3, Fz, F4, F8, FC5, FC1, FC2, FC6, T7, C3, Cz, C4, T8,
    TP9, CP5, CP1, CP2, CP6, TP10, P7, P3, Pz, P4, P8, PO9, O1, Oz, O2, PO10,
  ]
preprocessing:
  mains_hz: 50
