/** 9,637 */
export const number = (value: number): string => value.toLocaleString("en-US");

/** "1 relay", "2 relays" */
export const count = (value: number, noun: string): string => `${number(value)} ${noun}${value === 1 ? "" : "s"}`;

/** Lower-case hex, padded with zeros. */
export const hex = (value: number, digits: number): string => value.toString(16).padStart(digits, "0");

/** 2026-03-22 12:00:00 UTC */
export const utc = (time: Date): string => time.toISOString().replace(/T(.{8}).*/, " $1 UTC");

/** The start of a text that is too long to show. */
export const clip = (text: string, length: number): string =>
  text.length > length ? `${text.slice(0, length)}…` : text;

/** The message of whatever was thrown. */
export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** The words of a search, as they were typed. */
export const wordsOf = (text: string): string[] => text.split(/\s+/).filter(Boolean);
