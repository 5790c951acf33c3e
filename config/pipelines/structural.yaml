# yaml-language-server: $schema=../pipeline.schema.json
description: From a T1 to structure tensors, their maps, an enhanced image and tracts.
steps:
  - structure-tensor
  - maps: {names: "fa,rgb"}
  - enhance
  - track
