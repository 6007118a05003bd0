# One g.USBamp at 256 Hz, with the cap of Iturrate 2015. Ground: AFz. Reference: left earlobe.
# See docs/amplifier.md.
subject: person
eeg:
  # Sockets 1 to 16. Not used if the stream's own labels hold all these names.
  montage: [Fz, FC3, FC1, FCz, FC2, FC4, C3, C1, Cz, C2, C4, CP3, CP1, CPz, CP2, CP4]
preprocessing:
  mains_hz: 50
  band_hz: [1, 10]
