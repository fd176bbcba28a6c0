import pytest

from tests.imports.samples import read


@pytest.fixture
def sample(shared):
    return lambda pattern, **options: read(next(shared.glob(f"data/raw_samples/{pattern}")).read_bytes(), **options)


@pytest.mark.parametrize(
    ("pattern", "year", "size", "people"), [("ine_tabulador*", None, 24, 545_796), ("*Q102*", 2011, 4260, 10_562_178)]
)
def test_censuses(sample, pattern, year, size, people):
    reading = sample(pattern, year=year)
    assert (reading.errors, len(reading.places), reading.population) == ([], size, people)


@pytest.mark.parametrize(
    ("pattern", "size", "code", "point"),
    [("Lisboa*", 24, "110601", (-9.2, 38.71)), ("*Acores*", 12, "490101", (-31.11, 39.7))],
)
def test_boundaries_land_in_the_right_place(sample, pattern, size, code, point):
    reading = sample(pattern)
    assert (reading.errors, len(reading.places)) == ([], size)
    assert reading.places[code].point == pytest.approx(point, abs=0.02)


@pytest.mark.parametrize(
    ("pattern", "reason"), [("pordata*", "only_municipalities"), ("*dinamicas*", "no_counts"), ("*.xls", "no_counts")]
)
def test_a_file_of_no_use_says_just_that(sample, pattern, reason):
    assert [finding.code for finding in sample(pattern).findings] == [reason]
