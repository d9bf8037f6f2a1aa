# Settings for the whole study. The file is optional, and so is each key.

# Analyse only these folders of config/models. The default is all of them.
# models: [ross_macdonald, chitnis2008]

# Draws in one job of a large ensemble; see docs/cluster.md. Results do not depend on it.
# chunk_size: 20000
