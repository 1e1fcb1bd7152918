include { HAMTILE_CLUSTER } from './modules/hamtile/cluster/main'
include { HAMTILE_SHARDED } from './subworkflows/hamtile_sharded'

workflow {
    if (!params.input) {
        error('Give --input, a CSV file with the columns sample and file.')
    }
    // Rows with the same sample are read as one input.
    samples = channel.fromPath(params.input, checkIfExists: true)
        .splitCsv(header: true)
        .map { row ->
            if (!(row.sample ==~ /\w[\w.-]*/)) {
                error("${params.input}: the sample '${row.sample}' must be letters, digits, '_', '.' and '-'.")
            }
            [[id: row.sample], file(row.file, checkIfExists: true)]
        }
        .groupTuple()

    def shards = params.shards as Integer
    if (shards > 1) {
        HAMTILE_SHARDED(samples, shards)
        versions = HAMTILE_SHARDED.out.versions
    }
    else {
        HAMTILE_CLUSTER(samples)
        versions = HAMTILE_CLUSTER.out.versions
    }
    versions.map { path -> path.text }.unique().collectFile(name: 'versions.yml', storeDir: params.outdir, sort: true)
}
