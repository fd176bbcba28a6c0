// Tabs that follow the WAI-ARIA pattern and keep their place in the address.
const tabsOf = (root) => [...root.querySelectorAll('[role="tab"]')];

export function showTab(root, name) {
  const tabs = tabsOf(root);
  if (!tabs.some((tab) => tab.dataset.tab === name)) return;
  for (const tab of tabs) {
    const selected = tab.dataset.tab === name;
    tab.setAttribute("aria-selected", selected);
    tab.tabIndex = selected ? 0 : -1;
    document.getElementById(tab.getAttribute("aria-controls")).hidden = !selected;
  }
  history.replaceState(null, "", `#${name}`);
}

export function startTabs(root) {
  const tabs = tabsOf(root);
  tabs.forEach((tab, index) => {
    tab.addEventListener("click", () => showTab(root, tab.dataset.tab));
    tab.addEventListener("keydown", ({ key }) => {
      const step = { ArrowRight: 1, ArrowLeft: -1 }[key];
      if (!step) return;
      const next = tabs.at((index + step) % tabs.length);
      next.focus();
      next.click();
    });
  });
  showTab(root, location.hash.slice(1));
}
