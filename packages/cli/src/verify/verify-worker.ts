// A thread of `onionwire verify`.
import { serveTasks } from "@onionwire/archive";
import { taskRunner } from "./task.js";

serveTasks(taskRunner);
