// A thread of an export.
import { serveTasks } from "@onionwire/archive";
import { type PartSettings, type PartTask, PartWriter } from "./part-writer.js";

serveTasks((settings: PartSettings) => {
  const writer = new PartWriter(settings);
  return (task: PartTask) => writer.write(task);
});
