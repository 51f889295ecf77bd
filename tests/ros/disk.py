"""A disk that is slow or full on demand."""

import subprocess
from pathlib import Path


class Disk:
    """Controls bad_disk.c in the nodes that start after it."""

    def __init__(self, folder, state_folder, monkeypatch):
        library, source = folder / "bad_disk.so", Path(__file__).with_name("bad_disk.c")
        subprocess.run(["cc", "-shared", "-fPIC", "-o", library, source], check=True)
        self._busy, self._waiting = folder / "busy", folder / "waiting"
        monkeypatch.setenv("LD_PRELOAD", str(library))
        monkeypatch.setenv("DISK_BUSY", str(self._busy))
        monkeypatch.setenv("DISK_WAITING", str(self._waiting))
        self._full = folder / "full"
        monkeypatch.setenv("DISK_FULL", str(self._full))
        monkeypatch.setenv("DISK_FOLDER", str(state_folder))

    def fill(self):
        self._full.touch()

    def stall(self):
        self._busy.touch()

    def is_in_fsync(self):
        return self._waiting.exists()

    def recover(self):
        self._busy.unlink(missing_ok=True)
        self._full.unlink(missing_ok=True)
