from playwright.sync_api import expect


def test_from_todays_network_to_a_plan_and_through_an_edit(page, stack):
    territory = stack.python("from tests.app.places import make_territory; print(make_territory().pk)")
    page.goto(f"/territories/{territory}/")
    page.get_by_role("link", name="Today's network").click()
    expect(page.locator("[data-verdict]")).to_contain_text("No site is recorded")
    page.wait_for_selector(".map-frame[data-ready]")
    page.get_by_role("tab", name="Sites").click()
    for place, level in (("Vila", "Health centre"), ("Monte", "Extension")):
        page.get_by_label("Freguesia", exact=True).select_option(label=place)
        page.get_by_label("Kind of site").select_option(label=level)
        page.get_by_role("button", name="Add the site").click()
        expect(page.get_by_text(f"A site was added in {place}.")).to_be_visible()
        page.wait_for_selector(".map-frame[data-ready]")
    page.get_by_role("tab", name="Breaches").click()
    page.get_by_role("button", name="Aldeia is too far from its local care in Vila.").click()
    expect(page.locator(".popup")).to_contain_text("Out of reach")

    page.goto(f"/territories/{territory}/scenarios/new/")
    page.get_by_label("Name").fill("Without Monte")
    page.get_by_role("button", name="Save and decide site by site").click()
    page.wait_for_selector(".map-frame[data-ready]")  # by then the scripts that save a choice have loaded
    page.get_by_label("Monte", exact=True).and_(page.locator("select")).select_option(label="Close it")
    expect(page.get_by_text("Saved", exact=True)).to_be_visible()
    page.get_by_role("button", name="Run the scenario").click()
    page.wait_for_selector("[data-verdict]")
    page.wait_for_selector(".map-frame[data-ready]")
    page.get_by_role("tab", name="Changes").click()
    expect(page.locator('#change-table [data-locality="n3"]')).to_contain_text("Extension closes")
    expect(page.locator('.pin[data-code="n3"]')).to_have_attribute("data-change", "closed")
    result = page.url

    page.goto(f"/territories/{territory}/localities/new/")
    page.wait_for_selector(".map-frame[data-ready]")
    page.locator('.pin[data-code="n2"]').click()
    assert round(float(page.get_by_label("Latitude").input_value()), 1) == 40.2
    for label, text in (("Name", "Nova"), ("Code", "n4"), ("People in 2021", "400")):
        page.get_by_label(label, exact=True).fill(text)
    page.get_by_label("Zone", exact=True).select_option(label="Norte")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_text("Nova is saved.")).to_be_visible()
    page.goto(result)
    page.get_by_role("button", name="Plan only the changed zones again").click()
    expect(page.locator("[data-reused]")).to_contain_text("1 of 2")
