"""The publishers' files, which may not be redistributed and so live beside the checkout."""

import shutil
from pathlib import Path

REAL = Path(__file__).resolve().parents[2] / "shared" / "real"
HISTORY = REAL.with_name("real-history")


def writable_copy(folder: Path, *sources: Path) -> Path:
    """Copy each read-only source over the ones before it."""
    for source in sources:
        shutil.copytree(source, folder, copy_function=shutil.copyfile, dirs_exist_ok=True)
        for path in [folder, *filter(Path.is_dir, folder.rglob("*"))]:
            path.chmod(0o755)
    return folder
