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


def forget_incomplete(model):
    """Snakemake knows only the manifest, so that must go where a file that it lists has gone."""
    path = Path("results", model, "ingested", "manifest.json")
    if path.is_file():
        files = json.loads(path.read_text(encoding="utf-8"))["files"]
        if not all((path.parent / file).is_file() for file in files):
            path.unlink()


if workflow.is_main_process:
    for model in MODELS:
        forget_incomplete(model)
