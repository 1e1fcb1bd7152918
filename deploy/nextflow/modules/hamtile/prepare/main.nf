process HAMTILE_PREPARE {
    tag "${meta.id}"
    label 'process_high_memory'

    container 'hamtile:0.1.0'

    input:
    tuple val(meta), path(inputs, stageAs: 'input/*'), val(shards)

    output:
    tuple val(meta), path("*.prepared.arrow"), val(shards), emit: prepared
    path "versions.yml", emit: versions

    when:
    task.ext.when == null || task.ext.when

    script:
    def args = task.ext.args ?: ''
    def prefix = task.ext.prefix ?: meta.id
    """
    hamtile shard prepare ${inputs} \\
        ${args} \\
        --shards ${shards} \\
        --output '${prefix}.prepared.arrow'

    cat <<-END_VERSIONS > versions.yml
    "${task.process}":
        hamtile: \$(hamtile --version)
    END_VERSIONS
    """

    stub:
    def prefix = task.ext.prefix ?: meta.id
    """
    touch '${prefix}.prepared.arrow'

    cat <<-END_VERSIONS > versions.yml
    "${task.process}":
        hamtile: \$(hamtile --version)
    END_VERSIONS
    """
}
