import pytest

from rnought.errors import InputError
from rnought.inputs.folder import read_folder
from support.inputs import MODEL, TABLE, write_files


@pytest.fixture
def read(tmp_path_factory):
    """A model folder from the texts or bytes of its files; the others are those of MODEL."""

    def reader(table=TABLE, model=MODEL, suffix="csv", **others):
        files = {"model.yaml": model, f"parameters.{suffix}": table}
        files |= {name.replace("_", "."): text for name, text in others.items()}
        return read_folder(write_files(tmp_path_factory.mktemp("model"), files))

    return reader


@pytest.fixture
def refused(read):
    """The message with which a folder is refused."""

    def message(*texts, **files):
        with pytest.raises(InputError) as error:
            read(*texts, **files)
        return str(error.value)

    return message
