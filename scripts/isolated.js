// Runs a command in a network namespace of its own, where only loopback exists, if this machine allows one.
// Elsewhere it runs the command as it is: the private network's configuration names no other address.
import { spawnSync } from "node:child_process";

const wrapper = [process.getuid?.() === 0 ? "-n" : "-rn", "sh", "-c", 'ip link set lo up && exec "$@"', "sh"];
const possible = spawnSync("unshare", [...wrapper, "true"]).status === 0;
const [command, ...args] = possible
  ? ["unshare", ...wrapper, process.execPath, ...process.argv.slice(2)]
  : [process.execPath, ...process.argv.slice(2)];
process.exit(spawnSync(command, args, { stdio: "inherit" }).status ?? 1);
