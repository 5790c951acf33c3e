# yaml-language-server: $schema=../pipeline.schema.json
description: The study preset with corrections for signal drift and susceptibility distortion, and with the scalar maps registered themselves.
steps:
  - denoise
  - degibbs
  - drift
  - distortion
  - motion
  - fit
  - save
  - maps: {keep: true}
  - register: {to: cohort}
  - maps
  - diffusion-map: {scope: cohort, metric: log-euclidean}
  - template
