"""Compute processes, as their parent sees them."""

import logging
import os
import subprocess
import sys
import threading
from collections import Counter
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue
from typing import Any

from .cache import ByteCache
from .job import Host, Job
from .messages import Kind, Message, Receiver, Sender, UnreadableError
from .runner import Reply

THREAD_NAME = "compute pipe"
_PIPE_BYTES = 2**20  # so that a frame is passed in one piece; the most that Linux allows
_LONGEST_START = 120.0  # seconds, for the imports on a slow disk with a virus scanner
_MOST_FAILED_STARTS = 3
_CACHE_BYTES = 48 * 2**20
# The matrices are small, and BLAS's idle threads would spin on the core that the window needs.
_ONE_THREAD = dict.fromkeys(["OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS"], "1")
# Sets are then in the same order in every run, so that SymPy takes the same steps.
_FIXED_ORDER = {"PYTHONHASHSEED": "0"}


def _spawn(host: Host) -> "subprocess.Popen[bytes]":
    """Starts a new interpreter, which imports this copy of phaseapp whatever its folder holds."""
    paths = filter(None, [str(Path(__file__).parents[2]), os.environ.get("PYTHONPATH")])
    options: dict[str, Any] = {
        "stdin": subprocess.PIPE,
        "stdout": subprocess.PIPE,
        "stderr": subprocess.DEVNULL,
        "env": os.environ | _ONE_THREAD | _FIXED_ORDER | {"PYTHONPATH": os.pathsep.join(paths)},
    }
    if sys.platform == "win32":
        priority = subprocess.BELOW_NORMAL_PRIORITY_CLASS * host.is_low_priority
        options["creationflags"] = subprocess.CREATE_NO_WINDOW | priority
    command = [sys.executable, "-P", "-m", f"{__package__}.child", host.name]  # named for `ps`
    try:
        return subprocess.Popen(command, pipesize=_PIPE_BYTES, **options)
    except PermissionError:  # the system allows no pipe of that size
        return subprocess.Popen(command, **options)


class Process:
    """One compute process. No method waits for it: two threads of ours serve its pipes."""

    def __init__(self, host: Host) -> None:
        self.host = host
        self.is_ready = self.has_ended = self.is_compiling = False
        self._popen: subprocess.Popen[bytes] | None = None
        self._silent_for = self._idle_for = 0.0
        self._was_ended_for_another = False
        self._replies: dict[int, Reply] = {}
        self._lock = threading.Lock()
        self._outbox: SimpleQueue[Message | None] = SimpleQueue()
        self._outbox.put(Message(Kind.START, value=host))
        self._reader = threading.Thread(target=self._live, name=THREAD_NAME, daemon=True)
        self._reader.start()

    @property
    def pid(self) -> int | None:
        return self._popen.pid if self._popen else None

    def start(self, number: int, job: Job[Any], reply: Reply) -> None:
        """Sends the process a job. `reply` is called on another thread."""
        with self._lock:
            if not self.has_ended:
                self._replies[number], self._idle_for = reply, 0.0
                self._outbox.put(Message(Kind.RUN, number, job))
                return
        reply(Message(Kind.LOST, number, False))

    def cancel(self, number: int) -> None:
        self._outbox.put(Message(Kind.CANCEL, value=number))

    def check(self, seconds: float) -> None:
        """Notes that time has passed, and ends the process if it hangs or is no longer needed."""
        if self._replies:
            self._silent_for += seconds
        else:
            self._idle_for += seconds
        if self._silent_for > (self.host.hung_after if self.is_ready else _LONGEST_START):
            logging.getLogger("phaseapp").warning("the %s process hangs", self.host.name)
            self.kill(are_jobs_to_blame=True)
        elif self._idle_for > self.host.idle_limit:
            self.kill()

    def kill(self, are_jobs_to_blame: bool = False) -> None:
        """Ends the process. Its jobs are then reported as lost."""
        with self._lock:
            self.has_ended, self._was_ended_for_another = True, not are_jobs_to_blame
            if self._popen:
                self._popen.kill()

    def join(self, seconds: float) -> None:
        self._reader.join(seconds)

    def _live(self) -> None:
        try:
            with suppress(OSError, EOFError), _spawn(self.host) as popen:
                self._serve(popen)
        finally:
            with self._lock:
                self.has_ended, lost, self._replies = True, self._replies, {}
            for number, reply in lost.items():
                may_be_to_blame = self.is_ready and not self._was_ended_for_another
                reply(Message(Kind.LOST, number, may_be_to_blame))

    def _serve(self, popen: "subprocess.Popen[bytes]") -> None:
        assert popen.stdin and popen.stdout
        receiver, sender = Receiver(popen.stdout), Sender(popen.stdin)
        writer = threading.Thread(target=self._write, args=[sender], name=THREAD_NAME, daemon=True)
        with self._lock:
            self._popen = popen
        writer.start()
        try:
            while not self.has_ended:
                self._take(receiver.receive())
        except UnreadableError as error:
            self._take(Message(Kind.FAILED, error.number, error))
        finally:
            popen.kill()
            self._outbox.put(None)
            writer.join()

    def _write(self, sender: Sender) -> None:
        while message := self._outbox.get():
            try:
                sender.send(message)
            except OSError:
                return
            except Exception as error:  # the job cannot be pickled
                self._take(Message(Kind.FAILED, message.number, error))

    def _take(self, message: Message) -> None:
        self._silent_for = 0.0
        if message.kind is Kind.READY:
            self.is_ready = True
        elif message.kind is Kind.ALIVE:
            self.is_compiling = message.value
        elif reply := self._replies.get(message.number):
            if message.kind is not Kind.PROGRESS:
                with self._lock:
                    del self._replies[message.number]
            reply(message)


class Processes:
    """At most one process for each host, started when it is first needed and after it has ended.

    The results that they have given are kept here too.
    """

    def __init__(self) -> None:
        self.results: ByteCache[Job[Any], Any] = ByteCache(_CACHE_BYTES)
        self.by_host: dict[Host, Process] = {}
        self._failed_starts: Counter[Host] = Counter()
        self._were_ready: set[Host] = set()

    def get(self, host: Host) -> Process | None:
        """The host's process, which may still be starting. None if this machine cannot start it."""
        if (known := self.by_host.get(host)) and known.has_ended:
            del self.by_host[host]
            if known.is_ready:
                self._were_ready.add(host)
                self._failed_starts[host] = 0
            else:
                self._failed_starts[host] += 1
                logging.getLogger("phaseapp").warning("the %s process did not start", host.name)
        if host not in self.by_host and self._failed_starts[host] < _MOST_FAILED_STARTS:
            self.by_host[host] = Process(host)
        return self.by_host.get(host)

    def is_first_start(self, process: Process) -> bool:
        """Whether the process is not ready yet, and none of its host has ever been."""
        return not process.is_ready and process.host not in self._were_ready

    @property
    def alive(self) -> list[Process]:
        return [process for process in self.by_host.values() if not process.has_ended]

    def close(self) -> None:
        for process in self.by_host.values():
            process.kill()
        for process in self.by_host.values():
            process.join(5)
        self.by_host.clear()
