process HAMTILE_SEARCH {
    tag "${meta.id}:${shard}"
    label 'process_medium'
    label 'process_gpu'

    container 'hamtile:0.1.0'

    input:
    tuple val(meta), path(prepared), val(shard)

    output:
    tuple val(meta), path("*.shard-*.arrow"), emit: shard
    path "versions.yml", emit: versions

    when:
    task.ext.when == null || task.ext.when

    script:
    def args = task.ext.args ?: ''
    def prefix = task.ext.prefix ?: meta.id
    """
    hamtile shard search ${prepared} \\
        --threads ${task.cpus} \\
        ${args} \\
        --shard ${shard} \\
        --output '${prefix}.shard-${shard}.arrow'

    cat <<-END_VERSIONS > versions.yml
    "${task.process}":
        hamtile: \$(hamtile --version)
    END_VERSIONS
    """

    stub:
    def prefix = task.ext.prefix ?: meta.id
    """
    touch '${prefix}.shard-${shard}.arrow'

    cat <<-END_VERSIONS > versions.yml
    "${task.process}":
        hamtile: \$(hamtile --version)
    END_VERSIONS
    """
}
