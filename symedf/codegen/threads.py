"""Share the blocks of a batch among threads, for the compiled evaluator."""

import os
import threading
from collections.abc import Callable, Iterable
from typing import TypeVar

Task = TypeVar("Task")


def usable_cores() -> int:
    """How many cores this process may run on."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def spread(
    work: Callable[[Task], None], tasks: Iterable[Task], count: int, threads: int | None
) -> None:
    """Call ``work`` on each of about ``count`` ``tasks``, in at most so many ``threads``.

    None means a thread for each core. The caller's thread is one of them, and no other outlives
    the call. The first error stops them all, and is raised here.
    """
    if count <= 1 or threads == 1:
        for task in tasks:
            work(task)
        return

    pending = iter(tasks)
    lock = threading.Lock()
    errors: list[BaseException] = []

    def serve() -> None:
        try:
            while not errors:
                with lock:
                    task = next(pending, None)
                if task is None:
                    return
                work(task)
        except BaseException as error:  # an interrupt too must stop the others
            errors.append(error)

    helpers = []
    try:
        for _ in range(min(count, threads or usable_cores()) - 1):
            helper = threading.Thread(target=serve, name="symedf evaluator")
            helper.start()
            helpers.append(helper)
    except RuntimeError:  # the system has no more threads, so make do with fewer
        pass
    except BaseException as error:
        errors.append(error)
    serve()
    for helper in helpers:
        helper.join()
    if errors:
        raise errors[0]
