// Hourly consensuses made from one. Copies would flatter whatever remembers values, so each differs from the last as
// real ones do: relays come and go, publish descriptors, and are weighed again. Their signatures do not hold.
import { createHash } from "node:crypto";

const HOUR = 3_600_000;
/** A relay publishes a descriptor about this often. */
const HOURS_BETWEEN_DESCRIPTORS = 18;
const SHARE_ABSENT = 0.02;

const timeText = (milliseconds) => new Date(milliseconds).toISOString().slice(0, 19).replace("T", " ");
const hoursLater = (time, hours) => timeText(Date.parse(`${time.replace(" ", "T")}Z`) + hours * HOUR);
const sha1 = (text) => createHash("sha1").update(text).digest();

/** A relay's entry some hours on, or nothing if it is down. */
function entryAt(entry, index, hour) {
  const dice = sha1(`${index} ${hour}`);
  if (dice[0] / 256 < SHARE_ABSENT) return "";
  const factor = 0.9 + (0.2 * dice[1]) / 256;
  const descriptors = Math.floor((hour + (index % HOURS_BETWEEN_DESCRIPTORS)) / HOURS_BETWEEN_DESCRIPTORS);
  const digest = sha1(`descriptor ${descriptors} of ${index}`).toString("base64").replace("=", "");
  return entry
    .replace(
      /^(r \S+ \S+) \S+ (\S+ \S+)/,
      (_, relay, published) => `${relay} ${digest} ${hoursLater(published, descriptors * HOURS_BETWEEN_DESCRIPTORS)}`,
    )
    .replace(/(?<=^w Bandwidth=)\d+/m, (weight) => Math.round(Number((weight * factor).toPrecision(2))));
}

/** The text of a consensus of the `ns` flavor, as it might be some hours later. */
export function consensusAt(text, hour) {
  const footerStart = text.indexOf("\ndirectory-footer\n") + 1;
  const [header, ...entries] = text.slice(0, footerStart).split(/^(?=r )/m);
  return [
    header.replace(/(?<=^(?:valid-after|fresh-until|valid-until) ).*/gm, (time) => hoursLater(time, hour)),
    ...entries.map((entry, index) => entryAt(entry, index, hour)),
    text.slice(footerStart),
  ].join("");
}
