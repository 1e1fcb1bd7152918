name: hamtile_prepare
description: Read the input of a clustering, and plan its search as shards
keywords: [barcode, clustering, gpu]
tools:
  - hamtile:
      description: Exact, GPU-accelerated DNA barcode clustering
      licence: [MIT]
input:
  - meta:
      type: map
      description: The sample's map, with at least an id
  - inputs:
      type: file
      description: Tables or reads, which are read as one input
  - shards:
      type: integer
      description: The number of shards
output:
  - meta:
      type: map
      description: The sample's map, with at least an id
  - prepared:
      type: file
      description: The distinct sequences and the plan of their search
  - versions:
      type: file
      description: The version of hamtile
