"""A running run's link to its row: it says that it is alive, reports progress, and learns when to stop."""

import logging
import threading
from typing import Any, Self

from django.db import DatabaseError, connection
from django.utils import timezone

from optimization.location.plan import Progress
from planner.scenarios.models import Run

logger = logging.getLogger(__name__)

BEAT_SECONDS = 0.3
IMPROVEMENTS_KEPT = 100


class Heartbeat:
    """Beats on its own thread, so that neither a slow database nor a long solver step holds up the other."""

    def __init__(self, run: Run) -> None:
        # Matching the attempt shuts out a worker that was given up for lost and then came back.
        self.row = Run.objects.filter(pk=run.pk, status=Run.Status.RUNNING, attempts=run.attempts)
        self.progress: dict[str, Any] = {"improvements": []}
        self._stop_solving = threading.Event()
        self._done = threading.Event()
        self._thread = threading.Thread(target=self._beat, daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._done.set()
        self._thread.join()

    def should_stop(self) -> bool:
        return self._stop_solving.is_set()

    def enter_phase(self, phase: str) -> None:
        self.progress = self.progress | {"phase": phase}

    def report(self, progress: Progress) -> None:
        found = self.progress["improvements"]
        if progress.objective is not None and (not found or progress.objective < found[-1]["objective"]):
            earlier = found[:1] + found[1:][2 - IMPROVEMENTS_KEPT :]
            found = [*earlier, {"seconds": progress.seconds, "objective": progress.objective}]
        self.progress = progress.model_dump(mode="json") | {"improvements": found}

    def _beat(self) -> None:
        while not self._done.wait(BEAT_SECONDS):
            try:
                still_ours = self.row.update(heartbeat_at=timezone.now(), progress=self.progress)
                if not still_ours or self.row.filter(cancel_requested=True).exists():
                    self._stop_solving.set()
            except DatabaseError as error:
                logger.warning("A heartbeat was missed: %s", error)
                connection.close()
        connection.close()
