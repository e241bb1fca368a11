"""The memory and time that reading one file may take, which grow with what it unpacks to."""

import time

import psutil

from drp.common.refusals import BadFile
from drp.common.tables import limits


class Budget:
    """Readers call `check` between steps of bounded size. Time is the thread's own, so a busy machine costs none."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.unpacked = 0
        self._process = psutil.Process()
        self._first_bytes = self._process.memory_info().rss
        self._first_seconds = time.thread_time()
        self._ceiling = min(limits.READING_MOST_BYTES, psutil.virtual_memory().total * 3 // 4)

    @property
    def memory(self) -> int:
        return min(self._ceiling, limits.READING_BYTES + limits.READING_BYTES_A_BYTE * self.unpacked)

    @property
    def seconds(self) -> int:
        earned = limits.READING_SECONDS_A_MIB * self.unpacked // limits.MIB
        return min(limits.READING_MOST_SECONDS, limits.READING_SECONDS + earned)

    def check(self) -> None:
        if self._process.memory_info().rss - self._first_bytes > self.memory:
            raise self.out_of_memory()
        if time.thread_time() - self._first_seconds > self.seconds:
            raise self.out_of_time()

    def out_of_memory(self) -> BadFile:
        return self._refusal(f"{self.memory // limits.MIB:,} MiB of memory")

    def out_of_time(self) -> BadFile:
        return self._refusal(f"{self.seconds:,} seconds")

    def _refusal(self, limit: str) -> BadFile:
        return BadFile(self.name, f"reading it takes more than the limit of {limit}; split it, or save it as plain CSV")
