from playwright.sync_api import expect

from tests.imports.samples import CENSUS, geojson


def test_a_planner_goes_from_files_to_a_territory_on_the_map(page):
    # The padding makes it large enough for the worker.
    contents = {"census.csv": CENSUS.replace("Aldeia", "<b>x</b>"), "limits.geojson": geojson() + " " * 400_000}
    page.goto("/imports/new/")
    page.get_by_label("Name of the territory").fill("Serra")
    chosen = [{"name": name, "mimeType": "text/plain", "buffer": text.encode()} for name, text in contents.items()]
    page.locator("input[type=file]").set_input_files(chosen)
    page.get_by_role("button", name="Preview").click()
    expect(page.locator(".figures")).to_contain_text("11,000")
    page.locator(".pin[data-code='050302']").click()
    expect(page.locator(".popup h2")).to_have_text("<b>x</b>")
    page.get_by_role("button", name="Confirm the import").click()
    page.get_by_role("link", name="Open the territory").click()
    expect(page.get_by_role("heading", name="Serra")).to_be_visible()
    expect(page.locator(".pin")).to_have_count(2)
