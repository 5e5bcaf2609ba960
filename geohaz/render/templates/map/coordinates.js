// Coordinates as people type them.

const NUMBER = String.raw`(\d+(?:[.,]\d*)?|\.\d+)`;
const ANGLE = new RegExp(
  String.raw`^([NSEW])?\s*([+-])?\s*${NUMBER}(?:[°º:\s]+${NUMBER}(?:['′’:\s]+${NUMBER})?)?[°º'′’"″”\s]*([NSEW])?$`,
);

/** Degrees from decimal or degrees-minutes-seconds text; NaN unless it is clear. `letters` are "NS" or "EW". */
function parseAngle(text, letters) {
  const match = ANGLE.exec(text.trim().toUpperCase().replace(/[−–—‐‑]/g, "-"));
  if (!match) return NaN;
  const [, before, sign, , , , after] = match;
  const parts = match.slice(3, 6).filter(Boolean).map((part) => Number(part.replace(",", ".")));
  const letter = before ?? after;
  if ((before && after) || (letter && !letters.includes(letter))) return NaN;
  if (letter && sign && (sign === "-") !== (letter === letters[1])) return NaN;
  if (parts.slice(1).some((part) => part >= 60) || parts.slice(0, -1).some((part) => part % 1)) return NaN;
  const degrees = parts.reduce((sum, part, k) => sum + part / 60 ** k, 0);
  return sign === "-" || letter === letters[1] ? -degrees : degrees;
}

/** `{lon, lat}` from the two fields, or from a pair pasted into the first; otherwise `{problem}`. */
function parsePlace(latText, lonText) {
  if (Number.isNaN(parseAngle(latText, "NS"))) {
    const space = lonText.trim() ? /\s+(?=[-−–+EW])/i : /\s+/; // "34 75" beside a longitude is a slip, not a pair
    const pairs = [/\s*[;\t]\s*/, /,\s+/, /,/, /(?<=[NS])\s+/i, space].map((gap) => latText.trim().split(gap));
    const clear = (pair) => pair.length === 2 && !Number.isNaN(parseAngle(pair[0], "NS") + parseAngle(pair[1], "EW"));
    [latText, lonText] = pairs.find(clear) ?? [latText, lonText];
  }
  const [lat, lon] = [parseAngle(latText, "NS"), parseAngle(lonText, "EW")];
  if (Number.isNaN(lat)) return { problem: `“${latText}” is not a latitude. Write it as 34.5 or 34° 30' N.` };
  if (Number.isNaN(lon)) return { problem: `“${lonText}” is not a longitude. Write it as -80.5 or 80° 30' W.` };
  if (Math.abs(lat) > 90) return { problem: `A latitude of ${lat} is not possible. Is it the longitude?` };
  if (Math.abs(lon) > 360) return { problem: `A longitude of ${lon} is not possible. Give degrees.` };
  return { lon, lat };
}
