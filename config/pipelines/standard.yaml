# yaml-language-server: $schema=../pipeline.schema.json
description: Tensors, the usual maps, edges and the diffusion map.
steps:
  - fit
  - save
  - maps
  - edges
  - diffusion-map
