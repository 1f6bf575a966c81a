/**
 * Laws and fast-check arbitraries for your own Readables and documents. It needs `fast-check` to be installed.
 * @module onionwire/testing
 */
export {
  arbitrary,
  arbitraryNetdoc,
  nearlyValidBytes,
  nearlyValidNetdoc,
  validBytes,
  validNetdoc,
} from "./arbitraries.js";
export { type NetdocLaw, type ReadableLaw, TestingError } from "./error.js";
export { checkNetdoc } from "./netdoc-laws.js";
export { checkReadable } from "./readable-laws.js";
export type { ReadableOptions } from "./trial.js";
export type { CheckOptions } from "./run.js";
