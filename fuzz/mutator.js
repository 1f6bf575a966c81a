// Small changes to an input. Inputs are handled as Latin-1 strings, which splice cheaply.
export const MAX_INPUT_BYTES = 65_536;

/** A seeded generator (mulberry32) of whole numbers below its argument. */
export function seeded(seed) {
  let state = seed;
  return (bound) => {
    let t = Math.imul((state = (state + 0x6d2b79f5) | 0) ^ (state >>> 15), state | 1);
    t ^= t + Math.imul(t ^ (t >>> 7), t | 61);
    return Math.floor((((t ^ (t >>> 14)) >>> 0) / 2 ** 32) * bound);
  };
}

const EDGE_BYTES = [
  "\0",
  "\x01",
  "\x7f",
  "\x80",
  "\x81",
  "\x82",
  "\xff",
  "\0\0",
  "\xff\xff",
  "\0\0\0\0",
  "\xff\xff\xff\xff",
];
const EDGE_WORDS = [
  ..." \t\r\n,=-.:*$@/[]%#(\0\x1a\x7f\xa0\xff".split(""),
  ..."0 -0 -1 00 63 64 255 256 65535 65536 2147483648 4294967296 9007199254740991 9007199254740992".split(" "),
  ..."99999999999999999999 18446744073709551616 1e9 0.00000000001 NaN __proto__ constructor toJSON length".split(" "),
  ..."1970-01-01 9999-12-31 2024-02-30 23:59:60 [::] ::ffff:1.2.3.4 0.0.0.0 sha256 ed25519 none 0x \\x /* */".split(
    " ",
  ),
  ...[
    "",
    "opt ",
    "\r\n",
    "\n\n",
    "\n.\n",
    "\n*\n",
    "\n@type x 1.0\n",
    "\xef\xbb\xbf",
    "\xc2\xa0",
    "\xe2\x80\xa8",
    "\xed\xa0\x80",
  ],
  "\n-----BEGIN X-----\n-----END X-----\n",
];

/** The span of the run around `at` in which every character matches. */
function around(text, at, pattern) {
  let [start, end] = [at, at];
  while (start > 0 && pattern.test(text[start - 1])) start--;
  while (end < text.length && pattern.test(text[end])) end++;
  return [start, end];
}

/** `other()` gives another input of the corpus, to borrow from. */
export function mutator(random, other) {
  const pick = (options) => options[random(options.length)];
  const put = (text, [start, end], piece) => text.slice(0, start) + piece + text.slice(end);
  const anywhere = (text) => random(text.length + 1);
  // Headers, tags and lengths are mostly near the start.
  const place = (text) => (random(3) ? anywhere(text) : random(Math.min(text.length, 40) + 1));
  const point = (text, at = place(text)) => [at, at];
  const byte = (text, at = place(text)) => [at, at + 1];
  const run = (text, at = place(text)) => [at, at + 1 + random(1 << random(7))];
  const word = (text) => around(text, anywhere(text), random(2) ? /[^ \n]/ : /\w/);
  function line(text) {
    const start = text.lastIndexOf("\n", anywhere(text) - 1) + 1;
    return [start, text.indexOf("\n", start) + 1 || text.length];
  }
  const borrow = (span, from = other()) => from.slice(...span(from));
  function overwrite(text, piece, at = place(text)) {
    return put(text, [at, at + piece.length], piece);
  }
  function repeat(text, span) {
    const piece = text.slice(...span);
    return put(text, span, piece.repeat(random(40) ? 2 + random(3) : random(MAX_INPUT_BYTES / (piece.length + 1))));
  }
  const shift = (text, by, at = place(text)) => overwrite(text, String.fromCharCode(by(text.charCodeAt(at)) & 255), at);

  const binary = [
    (text) => shift(text, (code) => code ^ (1 << random(8))),
    (text) => shift(text, (code) => code + random(9) - 4),
    (text) => shift(text, () => random(256)),
    (text) => overwrite(text, pick(EDGE_BYTES)),
    (text) => overwrite(text, borrow(run)),
    (text) => put(text, point(text), borrow(run)),
    (text) => put(text, run(text), ""),
    (text) => repeat(text, random(2) ? byte(text) : run(text)),
    (text) => text.slice(0, anywhere(text)) + (random(2) ? "" : other().slice(random(64))),
  ];

  /** Changes the bytes inside an object, or the keys and certificates there would hardly ever be reached. */
  function insideObject(text) {
    const objects = [...text.matchAll(/(?<=-----\n)[\w+/=\n]{8,}(?=-----END)/g)];
    if (objects.length === 0) return put(text, word(text), pick(EDGE_WORDS));
    const { 0: body, index } = pick(objects);
    const changed = Buffer.from(pick(binary)(Buffer.from(body, "base64").toString("latin1")), "latin1");
    return put(text, [index, index + body.length], changed.toString("base64").replace(/.{1,64}/g, "$&\n"));
  }

  const textual = [
    (text) => put(text, word(text), pick(EDGE_WORDS)),
    (text) => put(text, word(text), pick(EDGE_WORDS)),
    (text) => put(text, point(text, pick(word(text))), pick(EDGE_WORDS)),
    (text) => put(text, point(text, Math.max(0, line(text)[1] - 1)), pick(["", " ", ","]) + pick(EDGE_WORDS)),
    (text) => put(text, word(text), borrow(word)),
    (text) => put(text, line(text), ""),
    (text) => put(text, line(text), borrow(line)),
    (text) => put(text, point(text, line(text)[0]), borrow(line)),
    (text) => repeat(text, line(text)),
    insideObject,
  ];

  return (input, isText) => {
    let text = input;
    for (let left = 1 + random(1 + random(4)); left > 0; left--)
      text = pick(isText && random(4) ? textual : binary)(text).slice(0, MAX_INPUT_BYTES);
    return text;
  };
}
