"""Threads, writes and interrupts for the scenes."""

import contextlib
import itertools
import os
import signal
import threading

import belga


def put(db, key):
    db[key] = "value"
    os.write(1, f"{key}\n".encode())


def start(work, daemon=False):
    thread = threading.Thread(target=work, daemon=daemon)
    thread.start()
    return thread


def in_threads(*works):
    for thread in [start(work) for work in works]:
        thread.join()


def repeat(work, daemon=False):
    """Starts a thread that calls work(n) until it is refused, and waits for the first call."""
    has_begun = threading.Event()

    def loop():
        try:
            for n in itertools.count():
                has_begun.set()
                work(n)
        except belga.Error as error:
            assert "closed" in str(error) or "ended" in str(error), error

    thread = start(loop, daemon)
    has_begun.wait()
    return thread


def refused(call, text):
    try:
        call()
    except belga.Error as error:
        return text in str(error)
    return False


def every_kind_of_call(db):
    def transact(n):
        with db.transaction() as tx:
            tx[f"tx{n}"] = "value"
        os.write(1, b"tx%d\n" % n)

    return [
        lambda n: put(db, f"put{n}"),
        transact,
        lambda n: db.get("first"),
        lambda n: list(db.scan()),
        lambda n: list(db.snapshot()),
        lambda n: db.transaction().get("first"),
        lambda n: db.table("bulk").bulk_load((b"%03d" % k, b"") for k in range(200)),
        lambda n: db.check(),
    ]


def endless_records():
    """They run no Python code, which would notice Ctrl-C by itself."""
    return zip(map(b"%012d".__mod__, itertools.count()), itertools.repeat(b""))


@contextlib.contextmanager
def interrupted():
    signal.signal(signal.SIGALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_REAL, 0.1)
    with contextlib.suppress(KeyboardInterrupt):
        yield
        raise AssertionError("the call returned")
