name: hamtile_search
description: Find the neighbours in one shard of a prepared clustering
keywords: [barcode, clustering, gpu]
tools:
  - hamtile:
      description: Exact, GPU-accelerated DNA barcode clustering
      licence: [MIT]
input:
  - meta:
      type: map
      description: The sample's map, with at least an id
  - prepared:
      type: file
      description: The distinct sequences and the plan of their search
  - shard:
      type: integer
      description: Which shard to search, counting from 0
output:
  - meta:
      type: map
      description: The sample's map, with at least an id
  - shard:
      type: file
      description: The shard's pairs, or its spanning forests
  - versions:
      type: file
      description: The version of hamtile
