name: hamtile_merge
description: Make the clusters from the searches of all the shards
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
  - shards:
      type: file
      description: The file of every shard
output:
  - meta:
      type: map
      description: The sample's map, with at least an id
  - clusters:
      type: file
      description: The result, in the format that ext.suffix names
  - summary:
      type: file
      description: The run's summary as JSON
  - versions:
      type: file
      description: The version of hamtile
