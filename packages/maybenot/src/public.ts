/**
 * Maybenot padding and blocking machines.
 *
 * @module
 */
export {};
