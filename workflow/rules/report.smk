STUDY_RESULTS += ["results/summary.csv", "results/summary.txt"]


rule summarise:
    """R0 and the most influential parameters of every model, as printed at the end of a run."""
    input:
        r0=lambda _: [path for m in MODELS for path in results_of(m, ["{scenario}/r0.csv"])],
        indices=lambda _: [
            path for m in MODELS for path in results_of(m, ["{scenario}/sensitivity.csv"])
        ],
    output:
        table="results/summary.csv",
        text="results/summary.txt",
    log:
        "results/logs/summarise.log",
    conda:
        ENVIRONMENT
    params:
        **stage("summarise"),
        out=output_folder,
    shell:
        "{params.run} --log {log:q} --r0 {input.r0:q} --out {params.out:q}"
