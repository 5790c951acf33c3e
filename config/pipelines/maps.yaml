# yaml-language-server: $schema=../pipeline.schema.json
description: Tensors and the usual maps, and nothing else.
steps:
  - fit
  - save
  - maps
