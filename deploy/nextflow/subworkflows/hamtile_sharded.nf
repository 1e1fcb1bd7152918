include { HAMTILE_PREPARE } from '../modules/hamtile/prepare/main'
include { HAMTILE_SEARCH } from '../modules/hamtile/search/main'
include { HAMTILE_MERGE } from '../modules/hamtile/merge/main'

workflow HAMTILE_SHARDED {
    take:
    samples // [ meta, inputs ]
    shards  // a whole number

    main:
    HAMTILE_PREPARE(samples.map { meta, inputs -> [meta, inputs, shards] })
    prepared = HAMTILE_PREPARE.out.prepared

    HAMTILE_SEARCH(prepared.flatMap { meta, plan, count -> (0..<count).collect { shard -> [meta, plan, shard] } })

    // With its size known, a sample is merged as soon as its own shards are done. The sort keeps -resume working.
    searched = HAMTILE_SEARCH.out.shard
        .groupTuple(size: shards)
        .map { meta, found -> [meta, found.sort(false) { path -> path.name }] }
    HAMTILE_MERGE(prepared.join(searched).map { meta, plan, _count, found -> [meta, plan, found] })

    emit:
    clusters = HAMTILE_MERGE.out.clusters
    summary = HAMTILE_MERGE.out.summary
    versions = HAMTILE_PREPARE.out.versions.mix(HAMTILE_SEARCH.out.versions, HAMTILE_MERGE.out.versions)
}
