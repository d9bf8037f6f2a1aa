# The files that the ingest stage reads.

from hashlib import sha256

READ_STEMS = ("model", "parameters", "analysis", "claims", "observations")


def model_files(wildcards):
    """All but hidden files and Excel's locks: one with a misspelt name gets a warning."""
    paths = Path("config/models", wildcards.model).glob("[!.~]*")
    return sorted(str(path) for path in paths if path.is_file())


def model_digest(wildcards):
    """Snakemake goes by time, and so misses a file that an older copy has replaced."""
    digest = sha256()
    for path in map(Path, model_files(wildcards)):
        if path.stem.casefold() in READ_STEMS:
            with path.open("rb") as file:
                digest.update(file.read(2**24))  # more than any file may hold
    return digest.hexdigest()[:16]
