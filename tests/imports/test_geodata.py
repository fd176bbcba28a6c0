import sqlite3
from contextlib import closing

import geopandas
import pytest

from tests.imports.samples import SQUARES, found, geojson, read, zipped

MIDDLE = pytest.approx((-7.55, 40.25), abs=1e-4)


@pytest.fixture(scope="module")
def projected():
    columns = {"DICOFRE": list(SQUARES), "Freguesia": ["São João", "Póvoa"]}
    return geopandas.GeoDataFrame(columns, geometry=list(SQUARES.values()), crs=4326).to_crs(3763)


def shapefile(frame, folder, without="", **options):
    frame.to_file(folder / "f.shp", **options)
    return zipped({f"caop/{path.name}": path.read_bytes() for path in folder.iterdir() if path.suffix != without})


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_a_shapefile_lands_in_place_with_its_accents(projected, tmp_path, encoding):
    place = read(shapefile(projected, tmp_path, ".cpg", encoding=encoding)).places["050301"]
    assert (place.name, place.point) == ("São João", MIDDLE)


def test_a_geopackage_is_read_without_its_views(projected, tmp_path):
    projected.to_file(path := tmp_path / "f.gpkg", layer="f")
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        database.execute("CREATE VIEW v AS SELECT * FROM f")
        database.execute("INSERT INTO gpkg_contents (table_name, data_type) VALUES ('v', 'attributes')")
    reading = read(path.read_bytes())
    assert ([table.sheet.name for table in reading.tables], reading.places["050301"].point) == (["f"], MIDDLE)


def test_metres_with_no_system_are_refused_with_the_likely_one(projected, tmp_path):
    in_metres = geojson(dict(zip(SQUARES, projected.geometry, strict=True)))
    for content, code in ((in_metres, "no_crs"), (shapefile(projected, tmp_path, ".prj"), "no_prj")):
        assert [(error.code, error.values["crs"]) for error in read(content).errors] == [(code, "EPSG:3763")]
        assert read(content, crs="3763").places["050301"].point == MIDDLE


def test_swapped_axes_are_named_and_can_be_put_right():
    table = "dicofre,lon,lat\n050302,-7.45,40.25\n050301,40.25,-7.55\n"
    assert found(read(table), "error") == [("swapped_axes", 3)]
    assert [place.point for place in read(table, swap_axes=True).places.values()] == [(-7.55, 40.25), (-7.45, 40.25)]
    assert found(read("dicofre,lon,lat\n050301,7.55,40.25\n"), "error") == [("outside_portugal", 2)]


def test_a_file_cannot_point_at_another(tmp_path):
    (other := tmp_path / "other.csv").write_text("dicofre,population\n050301,5\n")
    pointer = f"<OGRVRTDataSource><OGRVRTLayer name='other'><SrcDataSource>{other}</SrcDataSource></OGRVRTLayer>"
    assert found(read(zipped({"f.shp": pointer, "f.shx": "", "f.dbf": ""})), "error") == [("damaged", None)]
    assert found(read(pointer), "error") == [("unknown_format", None)]
    linked = geojson(crs={"type": "link", "properties": {"href": str(other)}})
    assert found(read(linked), "error") == [("unknown_crs", None)]


def test_sites_go_to_the_boundary_that_holds_them():
    sites = "name,lon,lat\nUSF Serra,-7.501,40.21\nExtensão de Saúde,-7.499,40.29\nCentro de Saúde Longe,-8.5,41\n"
    reading = read(sites, geojson())
    assert [(site.kind, site.locality) for site in reading.facilities] == [
        ("centre", "050301"),
        ("extension", "050302"),
    ]
    assert ("facilities_outside", None) in found(reading, "warning")
