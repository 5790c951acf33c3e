# yaml-language-server: $schema=../pipeline.schema.json
description: From a T1 to maps of its structure tensors, an enhanced image and tracts.
steps:
  - structure-tensor: {method: gradient, mask: brain}
  - save
  - maps: {names: "fa,rgb"}
  - enhance
  - track: {min-length: 10}
