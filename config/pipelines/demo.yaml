# yaml-language-server: $schema=../pipeline.schema.json
description: What `dticluster demo` runs. It needs scans on one grid, and a column named group with two values.
steps:
  - fit
  - save
  - maps
  - edges
  - smooth: {fwhm: 4}
  - track: {count: 2000, min-length: 40}
