"""`inputs.zip`: the model's own files, kept with a result."""

import os
import zipfile
import zlib
from collections.abc import Sequence
from pathlib import Path

from geohaz.io.manifest import damaged


def archive_names(files: Sequence[Path]) -> dict[str, Path]:
    """Names that keep the files' places relative to the first, `model.toml`. Any that it names absolutely stay out."""
    kept = [Path(os.path.normpath(file.absolute())) for file in files if file.is_relative_to(files[0].parent)]
    root = os.path.commonpath([file.parent for file in kept])
    return {file.relative_to(root).as_posix(): file for file in kept}


def write_inputs(path: Path, files: Sequence[Path]) -> None:
    with zipfile.ZipFile(
        path, "w", zipfile.ZIP_DEFLATED, compresslevel=1, strict_timestamps=False
    ) as archive:
        for name, file in archive_names(files).items():
            archive.write(file, name)


def extract_inputs(path: Path, folder: Path) -> None:
    try:
        with zipfile.ZipFile(path) as archive:
            archive.extractall(folder)  # zipfile keeps every member inside the folder
    except (zipfile.BadZipFile, zlib.error) as error:
        raise damaged(path, str(error)) from None
