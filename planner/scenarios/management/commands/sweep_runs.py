from typing import Any

from django.core.management.base import BaseCommand

from planner.jobs import sweep_jobs
from planner.scenarios.runs import sweep_runs


class Command(BaseCommand):
    help = "Restart runs whose worker went silent. `alcance serve` does this by itself every few seconds."

    def handle(self, *args: Any, **options: Any) -> None:
        sweep_runs()
        sweep_jobs()
