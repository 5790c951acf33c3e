# yaml-language-server: $schema=../pipeline.schema.json
description: From raw scans to maps in the cohort's own space. Add compare or regions to test them.
steps:
  - denoise
  - degibbs
  - motion
  - fit
  - save
  - maps
  - register: {to: cohort}
  - maps
  - diffusion-map: {scope: cohort, metric: log-euclidean}
  - template
