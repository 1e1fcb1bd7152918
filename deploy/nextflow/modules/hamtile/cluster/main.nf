process HAMTILE_CLUSTER {
    tag "${meta.id}"
    label 'process_medium'
    label 'process_gpu'

    container 'hamtile:0.1.0'

    input:
    tuple val(meta), path(inputs, stageAs: 'input/*')

    output:
    tuple val(meta), path("*.clusters.*"), emit: clusters
    tuple val(meta), path("*.summary.json"), emit: summary
    path "versions.yml", emit: versions

    when:
    task.ext.when == null || task.ext.when

    script:
    def args = task.ext.args ?: ''
    def prefix = task.ext.prefix ?: meta.id
    def suffix = task.ext.suffix ?: 'tsv'
    """
    hamtile cluster ${inputs} \\
        --threads ${task.cpus} \\
        ${args} \\
        --output '${prefix}.clusters.${suffix}' \\
        --summary '${prefix}.summary.json'

    cat <<-END_VERSIONS > versions.yml
    "${task.process}":
        hamtile: \$(hamtile --version)
    END_VERSIONS
    """

    stub:
    def prefix = task.ext.prefix ?: meta.id
    def suffix = task.ext.suffix ?: 'tsv'
    """
    touch '${prefix}.clusters.${suffix}' '${prefix}.summary.json'

    cat <<-END_VERSIONS > versions.yml
    "${task.process}":
        hamtile: \$(hamtile --version)
    END_VERSIONS
    """
}
