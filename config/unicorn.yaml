# A Unicorn Hybrid Black through UnicornLSL, with its signals combined or split.
# See docs/amplifier.md.
subject: person
eeg:
  # In the combined stream, motion, counter, battery and validity follow these.
  channels: [1-8]
  montage: [Fz, C3, Cz, C4, Pz, PO7, Oz, PO8]
  unit: uV
preprocessing:
  mains_hz: 50
