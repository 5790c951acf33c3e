# yaml-language-server: $schema=../pipeline.schema.json
description: A tour of the steps. It needs scans on one grid, and a participants' column named group that has two values.
steps:
  - fit
  - save
  - maps
  - edges
  - diffusion-map: {landmarks: 256}
  - smooth: {fwhm: 4}
  - save: {desc: smoothed}
  - track: {count: 1000, min-length: 40}
  - picture: {kind: tracts, plane: coronal}
  - template
  - compare: {by: group}
