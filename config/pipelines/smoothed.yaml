# yaml-language-server: $schema=../pipeline.schema.json
description: The usual maps before and after log-Euclidean smoothing.
steps:
  - fit
  - save
  - maps
  - smooth: {fwhm: 4}
  - save: {desc: smoothed}
  - maps: {desc: smoothed}
