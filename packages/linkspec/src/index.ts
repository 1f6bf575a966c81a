export * from "./public.js";

// Shared with the other packages, but not offered to users.
export { formatVersions, parseVersions } from "./protocols.js";
