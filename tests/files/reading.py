"""Load some content as a file, and keep the notes."""

import warnings

import symedf


def read(folder, content, name="classes.csv"):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        network = symedf.load(path)
    return network, "\n".join(str(warning.message) for warning in said)
