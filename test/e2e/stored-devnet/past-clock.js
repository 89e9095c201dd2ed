/**
 * Sets Date.now back to the start of 2025. Notaries wait for a chain whose time is ahead of their
 * own, so a stored devnet must be older than the clock of any machine that opens it.
 */
const { now } = Date;
process.env.CLOCK_SHIFT_MS ??= String(now() - Date.UTC(2025, 0, 1));
const shiftMs = Number(process.env.CLOCK_SHIFT_MS);
Date.now = () => now() - shiftMs;

// Child processes get the same clock.
process.env.NODE_OPTIONS = `--import=${import.meta.url}`;
