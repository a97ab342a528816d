/**
 * The interpreter's modules for common cores, in base 64, by `fingerprintOf`. scripts/bundle.js fills this in for
 * `exec`, which would otherwise spend a fifth of its start-up on generating them.
 */
export const READY_MADE: Readonly<Record<string, string>> = {};
