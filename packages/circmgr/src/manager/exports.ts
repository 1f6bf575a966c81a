export type { ManagedTunnel, TunnelBuilder } from "./builder.js";
export { type TunnelGrant, TunnelManager, type TunnelManagerOptions } from "./manager.js";
export type { TunnelLimits, TunnelTiming } from "./settings.js";
export type { Isolation, SupportedUsage, TargetUsage } from "./usage.js";
