// Leaflet treats strings as HTML, so every name reaches it inside an element made here.
export function element(tag, className, text = "") {
  return Object.assign(document.createElement(tag), { className, textContent: text });
}

export function cssValue(name, node = document.documentElement) {
  return getComputedStyle(node).getPropertyValue(name).trim();
}

export const latLng = ([lon, lat]) => L.latLng(lat, lon);
