// Lines, points and labels over the colours, and which of them lie at a place.

const STYLES = {
  county: { color: "#3c4650", weight: 0.6, opacity: 0.5, on: true, noun: "County" },
  state: { color: "#1d252c", weight: 1.4, on: true, noun: "State" },
  region: { color: "#000000", weight: 2, on: true, noun: "Mapped region" },
  contour: { color: "#0b6b4f", weight: 1.4, noun: "Sediment contour" },
  zone: { color: "#1259b8", weight: 1.5, dashArray: "6 4", noun: "Source zone" },
  grid: { color: "#55606b", weight: 1.5, dashArray: "2 5", noun: "Gridded source" },
  fault: { color: "#00c8e6", weight: 2.5, casing: "#06303a", on: true, noun: "Fault" },
  point: { color: "#06303a", weight: 1.5, fillColor: "#00c8e6", on: true, noun: "Point source" },
  town: { color: "#1d252c", on: true, noun: "Town" },
};
const REACH_PX = 7;

function latLngs(part) {
  return Array.from({ length: part.length / 2 }, (_, k) => L.latLng(part[2 * k + 1], part[2 * k]));
}

function drawOverlay({ kind, features }) {
  if (kind === "town") return new TownLayer(features);
  const pane = map.getPane(kind) ?? map.createPane(kind);
  pane.style.zIndex = 401 + Object.keys(STYLES).indexOf(kind);
  const style = { ...STYLES[kind], interactive: false, renderer: L.canvas({ pane: kind }) };
  const parts = features.flatMap((feature) => feature.parts.map(latLngs));
  const lines = parts.filter((part) => part.length > 1);
  const points = parts.filter((part) => part.length === 1);
  return L.layerGroup([
    ...(style.casing ? [L.polyline(lines, { ...style, color: style.casing, weight: style.weight + 2 })] : []),
    L.polyline(lines, style),
    ...points.map(([point]) => L.circleMarker(point, { ...style, radius: 4, fillOpacity: 1 })),
    ...(kind === "contour" ? features.map(contourLabel) : []),
  ]);
}

function contourLabel({ name, parts }) {
  const longest = latLngs(parts.reduce((a, b) => (b.length > a.length ? b : a)));
  const icon = L.divIcon({ className: "contour", html: element("span", {}, name), iconSize: [0, 0] });
  return L.marker(longest[longest.length >> 2], { icon, interactive: false, keyboard: false });
}

/** As many towns as have room for their names, largest first. */
const TownLayer = L.LayerGroup.extend({
  initialize(towns) {
    L.LayerGroup.prototype.initialize.call(this);
    this.towns = towns;
    this.labelled = [];
  },
  getEvents() {
    return { moveend: this.label };
  },
  onAdd() {
    this.label();
  },
  label() {
    this.clearLayers();
    this.labelled = [];
    const [view, taken] = [L.bounds([0, 0], map.getSize()), []];
    for (const town of this.towns) {
      const [place] = latLngs(town.parts[0]);
      const at = map.latLngToContainerPoint(place);
      const box = L.bounds(at.subtract([22, 22]), at.add([7 * town.name.length + 30, 22]));
      if (!view.contains(at) || taken.some((other) => other.intersects(box))) continue;
      taken.push(box);
      this.labelled.push(town);
      const icon = L.divIcon({ className: "town", html: element("span", {}, town.name), iconSize: [7, 7] });
      this.addLayer(L.marker(place, { icon, interactive: false, keyboard: false }));
    }
  },
});

function encloses({ area, parts }, lon, lat) {
  let inside = false;
  for (const ring of area ? parts : []) {
    for (let k = 2; k < ring.length; k += 2) {
      const x0 = ring[k - 2], y0 = ring[k - 1], x1 = ring[k], y1 = ring[k + 1];
      if (y0 > lat !== y1 > lat && lon < x0 + ((x1 - x0) * (lat - y0)) / (y1 - y0)) inside = !inside;
    }
  }
  return inside;
}

function touches({ parts }, place) {
  const at = map.project(place);
  return parts.some((part) => {
    const points = latLngs(part).map((point) => map.project(point));
    return points.some((point, k) => L.LineUtil.pointToSegmentDistance(at, point, points[k + 1] ?? point) <= REACH_PX);
  });
}

/** The features at a place, topmost first. `pointed` ones are under the pointer; `within` ones enclose it. */
function featuresAt(lon, lat) {
  const place = L.latLng(lat, nearMap(lon));
  return [...data.overlays].reverse().flatMap(({ kind, features, drawn }) => {
    if (kind === "state" || kind === "region") return [];
    const visible = drawn && map.hasLayer(drawn);
    return (kind === "town" && visible ? drawn.labelled : features).flatMap((feature) => {
      const pointed = visible && kind !== "county" && touches(feature, place);
      const within = encloses(feature, place.lng, lat);
      return pointed || within ? [{ ...feature, kind, pointed, within }] : [];
    });
  });
}

function describeFeature({ kind, name, summary, attributes }, open) {
  const heading = [element("b", {}, name), " ", element("span", { class: "quiet" }, STYLES[kind].noun)];
  if (!attributes) return element("p", { class: "feature" }, ...heading);
  const rows = attributes.flatMap(([key, value]) => [element("dt", {}, key), element("dd", {}, value)]);
  return element(
    "details",
    open ? { class: "feature", open: "" } : { class: "feature" },
    element("summary", {}, ...heading),
    summary ? element("p", {}, summary) : "",
    element("dl", {}, ...rows),
  );
}
