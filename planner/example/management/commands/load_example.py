from typing import Any

from django.core.management.base import BaseCommand, CommandError

from planner.example.loader import NAME, load_example
from planner.territories.models import Territory


class Command(BaseCommand):
    help = "Add the Cova da Beira example and queue its scenarios. The first `alcance serve` does this by itself."

    def handle(self, *args: Any, **options: Any) -> None:
        if Territory.objects.filter(name=NAME).exists():
            raise CommandError(f"a territory called {NAME} already exists")
        self.stdout.write(f"Loaded {load_example()}.")
