name: hamtile_cluster
description: Cluster DNA barcodes on one machine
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
