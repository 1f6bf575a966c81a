// The target that reads what a control port sends.
import { ControlError } from "@onionwire/control";
import { eventOf } from "../packages/control/src/events.js";
import { ReplyDecoder } from "../packages/control/src/replies.js";
import { demand, json } from "./oracles.js";
import { chunksOf } from "./seeds.js";

function repliesIn(chunks) {
  const found = [];
  const decoder = new ReplyDecoder(4096, (reply) => found.push(eventOf(reply)));
  for (const chunk of chunks) decoder.push(chunk);
  return json(found);
}

export const controlReplies = () => ({
  name: "control-replies",
  errors: [ControlError],
  seeds: () => ['650 CIRC 1 BUILT $AB~a KEY="a \\"b\\" \\303\\251"\r\n', "250-a=1\r\n250+b=\r\n..x\r\n.\r\n250 OK\r\n"],
  run: (input) => demand(repliesIn([input]) === repliesIn(chunksOf(input)), "chunking changes the replies"),
});
