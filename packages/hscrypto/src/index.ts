export * from "./public.js";

// Shared with the other packages, but not offered to users.
export { requireRole } from "./error.js";
export { aPeriod, int8 } from "./time-period.js";
