"""The boundaries that a run's map is drawn with, kept apart from the territory's so that edits never reach them."""

import hashlib
import json
import zlib
from typing import Any

from django.db.models import TextField
from django.db.models.functions import Cast

from planner.scenarios.models import FrozenBoundaries
from planner.territories.models import Territory


def boundaries_as_json(territory: Territory) -> bytes | None:
    """`{code: geometry}`, put together from the stored text: parsing a whole country would take seconds."""
    drawn = territory.localities.filter(boundary__isnull=False).values_list("code", Cast("boundary", TextField()))
    members = ",".join(f"{json.dumps(code)}:{geometry}" for code, geometry in drawn)
    return f"{{{members}}}".encode() if members else None


def digest_of(territory: Territory, document: bytes) -> str:
    return hashlib.sha256(f"{territory.pk}:".encode() + document).hexdigest()


def freeze_boundaries(territory: Territory) -> str | None:
    """The digest of a stored copy of today's boundaries, or None if there are none."""
    if (document := boundaries_as_json(territory)) is None:
        return None
    digest = digest_of(territory, document)
    if not territory.frozen_boundaries.filter(pk=digest).exists():
        territory.frozen_boundaries.filter(runs=None).delete()
        territory.frozen_boundaries.get_or_create(pk=digest, defaults={"compressed": zlib.compress(document, 1)})
    return digest


def frozen_boundaries(digest: str | None) -> dict[str, Any]:
    return json.loads(zlib.decompress(FrozenBoundaries.objects.get(pk=digest).compressed)) if digest else {}
