include: "workflow/Snakefile"


rule everything:
    """The rule `all`, which cannot be the default from within an included file."""
    default_target: True
    input:
        rules.all.input,
