from rest_framework import serializers

from planner.territories.models import Territory, Zone


class ZoneSerializer(serializers.ModelSerializer[Zone]):
    class Meta:
        model = Zone
        fields = ["code", "name"]


class TerritorySerializer(serializers.ModelSerializer[Territory]):
    url = serializers.HyperlinkedIdentityField("api:territory-detail")
    locality_count = serializers.IntegerField()

    class Meta:
        model = Territory
        fields = ["id", "url", "name", "locality_count", "travel_estimate", "credits"]


class TerritoryDetailSerializer(TerritorySerializer):
    zones = ZoneSerializer(many=True)

    class Meta(TerritorySerializer.Meta):
        fields = [*TerritorySerializer.Meta.fields, "population_years", "zones"]
