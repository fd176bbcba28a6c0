from collections.abc import Mapping
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _
from rest_framework import serializers

from planner import access
from planner.scenarios.models import Run, Scenario
from planner.scenarios.problems import save_scenario
from planner.territories.models import Territory


def merge_patch(document: Any, patch: Any) -> Any:
    """RFC 7396: objects merge key by key, null removes a key, and anything else replaces."""
    if not isinstance(patch, dict):
        return patch
    base = document if isinstance(document, dict) else {}
    kept = {key: value for key, value in base.items() if key not in patch}
    return kept | {key: merge_patch(base.get(key), value) for key, value in patch.items() if value is not None}


class VisibleTerritoryField(serializers.PrimaryKeyRelatedField[Territory]):
    def get_queryset(self) -> QuerySet[Territory]:
        return access.territories(access.signed_in(self.context["request"]))


class ScenarioSerializer(serializers.ModelSerializer[Scenario]):
    """Documents are patches: over the defaults in a new scenario, and over the stored values in an edit."""

    PATCHED = ("rules", "mobile_settings", "site_states")

    url = serializers.HyperlinkedIdentityField("api:scenario-detail")
    territory = VisibleTerritoryField(pk_field=serializers.IntegerField())

    class Meta:
        model = Scenario
        read_only_fields = ["based_on"]
        fields = [
            *("id", "url", "territory", "name", "description", "rules", "site_states"),
            *Scenario.COPIED,
            *("based_on", "created_at", "updated_at"),
        ]

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, Mapping) and (unknown := sorted(data.keys() - self.fields.keys())):
            raise serializers.ValidationError({key[:60]: [_("Unknown field.")] for key in unknown[:20]})
        return super().to_internal_value(data)

    def validate_territory(self, territory: Territory) -> Territory:
        if isinstance(self.instance, Scenario) and territory != self.instance.territory:
            raise serializers.ValidationError(_("A scenario cannot move to another territory."))
        return territory

    def create(self, validated_data: dict[str, Any]) -> Scenario:
        return self.update(Scenario(created_by=self.context["request"].user), validated_data)

    def update(self, instance: Scenario, validated_data: dict[str, Any]) -> Scenario:
        for name, value in validated_data.items():
            setattr(instance, name, merge_patch(getattr(instance, name), value) if name in self.PATCHED else value)
        return save_scenario(instance)


class RunSerializer(serializers.ModelSerializer[Run]):
    url = serializers.HyperlinkedIdentityField("api:run-detail")

    class Meta:
        model = Run
        fields = [
            *("id", "url", "scenario", "status", "cancel_requested", "failure", "progress", "summary"),
            *("population_year", "method", "seconds", "seed", "software_version"),
            *("attempts", "created_at", "started_at", "finished_at"),
        ]
