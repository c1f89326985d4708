"""Damages stored files as a disk does: one bit, with the size and the time left as they were."""

import os
import zipfile
from pathlib import Path


def flip(path, place, bit=0):
    """Flip a bit of the byte at an offset, or of the first of the last bytes like those given."""
    stat, content = path.stat(), bytearray(path.read_bytes())
    content[content.rindex(place) if isinstance(place, bytes) else place] ^= 1 << bit
    path.write_bytes(content)
    os.utime(path, ns=(stat.st_atime_ns, stat.st_mtime_ns))


def places(path, random, each):
    """So many offsets and bits in each region: the pages, the footer, and its two ends."""
    content = path.read_bytes()
    size = len(content)
    footer = size - 8 - int.from_bytes(content[-8:-4], "little")
    regions = [(0, footer), (footer, size), (footer, footer + 150), (size - 450, size)]
    return [(random.randrange(*r), random.randrange(8)) for r in regions for _ in range(each)]


def unpack_release_0_2_0(folder):
    """It has a correction, a rejected month, a file that cannot be read, and a month left out."""
    with zipfile.ZipFile(Path(__file__).parent / "stores" / "format_1_9e81752.zip") as archive:
        archive.extractall(folder)


def unpack_format_1(folder):
    """Release 0.1.0 wrote it. Its November survives only as the last good version of a file."""
    with zipfile.ZipFile(Path(__file__).parent / "stores" / "format_1.zip") as archive:
        archive.extractall(folder)
