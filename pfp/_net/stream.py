"""A URL as one unbroken stream, however often the connection under it fails."""

import io
import logging
import zlib
from time import sleep
from typing import Any, BinaryIO, NamedTuple

import tenacity

from pfp._base.errors import PfpError
from pfp._net.locations import check_url
from pfp._net.transfers import Request, Setback, Transfer, sorting_failures, start_transfer

log = logging.getLogger(__name__)

BLOCK_BYTES = 1 << 20
_ATTEMPTS = 7  # in a row without a new byte: about a minute
_LONGEST_WAIT_SECONDS = 3600
_backoff = tenacity.wait_exponential() + tenacity.wait_random(0, 1)


class FileChanged(PfpError):
    """The bytes already received are not the start of what the server now has."""


class Received(NamedTuple):
    """What has arrived so far: its length, its CRC-32, and the version of the file it is from."""

    length: int = 0
    crc: int = 0
    version: str | None = None

    def plus(self, block: bytes) -> "Received":
        return Received(self.length + len(block), zlib.crc32(block, self.crc), self.version)


def open_url(url: str) -> BinaryIO:
    """The bytes at an http, https or ftp URL, not decompressed. Nothing is written to disk."""
    return io.BufferedReader(ResumingStream(Request(url), Received()), BLOCK_BYTES)


class ResumingStream(io.RawIOBase):
    """The rest of a file, after what was `received`. It never joins parts of two versions.

    A transfer resumes in the middle only if the server vouches that the file is the same.
    Otherwise the start is read again and compared with what was received.
    """

    def __init__(self, request: Request, received: Received) -> None:
        self.received = received
        self.size: int | None = None
        self._request = request
        self._transfer: Transfer | None = None
        self._was_flowing = False
        self._ended = False
        self._retrying = tenacity.Retrying(
            retry=tenacity.retry_if_exception_type(Setback),
            stop=tenacity.stop_after_attempt(_ATTEMPTS),
            wait=self._choose_wait,
            before_sleep=self._announce_retry,
            sleep=sleep,
            reraise=True,
        )
        check_url(request.url)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        if self._ended or not len(buffer):
            return 0
        self._was_flowing = self._transfer is not None
        try:
            block = self._retrying(self._read_once, min(len(buffer), BLOCK_BYTES))
        except Setback as setback:
            problem = f"{setback}; gave up after {_ATTEMPTS} attempts"
            raise PfpError(self._request.describe(problem)) from None
        self._ended = not block
        self.received = self.received.plus(block)
        buffer[: len(block)] = block
        return len(block)

    def close(self) -> None:
        self._disconnect()
        super().close()

    def _read_once(self, limit: int) -> bytes:
        try:
            with sorting_failures(self._request):
                block = (self._transfer or self._connect()).read(limit)
            if not block and self.received.length < (self.size or 0):
                raise Setback("the connection closed early")
        except BaseException:
            self._disconnect()
            raise
        return block

    def _connect(self) -> Transfer:
        length, _, version = self.received
        self._transfer = transfer = start_transfer(self._request, length if version else 0)
        if transfer.start and transfer.version != version:
            self._disconnect()
            self._transfer = transfer = start_transfer(self._request, 0)
        if transfer.start < length:
            self._skip_received(transfer)
        self.received = self.received._replace(version=transfer.version)
        self.size = transfer.size
        return transfer

    def _skip_received(self, transfer: Transfer) -> None:
        length, crc, _ = self.received
        again = Received()
        while again.length < length:
            block = transfer.read(min(length - again.length, BLOCK_BYTES))
            if not block and again.length != transfer.size:
                raise Setback("the connection closed early")
            if not block:
                break
            again = again.plus(block)
        if (again.length, again.crc) != (length, crc):
            raise FileChanged(self._request.describe("the file changed while it was being read"))

    def _disconnect(self) -> None:
        if self._transfer:
            self._transfer.close()
            self._transfer = None

    def _choose_wait(self, state: tenacity.RetryCallState) -> float:
        setback = _setback(state)
        if setback.retry_after > _LONGEST_WAIT_SECONDS:
            problem = f"{setback} and asks for a wait of more than an hour; try again later"
            raise PfpError(self._request.describe(problem)) from None
        if self._was_flowing and state.attempt_number == 1:
            return 0
        return max(setback.retry_after, _backoff(state))

    def _announce_retry(self, state: tenacity.RetryCallState) -> None:
        problem = self._request.describe(_setback(state))
        log.info("%s; trying again in %.0f s", problem, state.upcoming_sleep)


def _setback(state: tenacity.RetryCallState) -> Setback:
    error = state.outcome and state.outcome.exception()
    assert isinstance(error, Setback)
    return error
