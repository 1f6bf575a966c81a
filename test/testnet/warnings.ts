// What the relays of the private network warn of. With ProtocolWarnings, that includes every cell that they refuse.

/** Warnings that a network gives with none of our code connected to it. */
const NOT_ABOUT_US = [
  // An authority's own sums, which are rounded too coarsely for a network of a few kilobytes a second.
  /^Bw Weight Failure for Case /,
  // A relay's own spare onion circuit, for which a network this small can leave no second hop.
  /^Could not find a node that matches the configured _HSLayer2Nodes set$/,
];

/** Gives a function that returns what the relays have warned of since its last call, or since now. */
export function watchWarnings(network) {
  const seen = new Map();
  function take() {
    return network.routers.flatMap((node) => {
      const all = Array.from(network.read(node, "log").matchAll(/\[(?:warn|err)\] (.*)\n/g), (match) => match[1]);
      const fresh = all.slice(seen.get(node) ?? 0);
      seen.set(node, all.length);
      const isAboutUs = (text) => !NOT_ABOUT_US.some((pattern) => pattern.test(text));
      return fresh.filter(isAboutUs).map((text) => `${node.nickname}: ${text}`);
    });
  }
  take();
  return take;
}
