export * from "./public.js";

// Shared with the other packages, but not offered to users.
export { aLinkSpecifier, aLocation, IDENTITIES } from "./link-specifier.js";
export { formatVersions, parseVersions } from "./protocols.js";
