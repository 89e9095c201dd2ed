/** For `--import`: moves Date.now by the milliseconds in the file CLOCK_SHIFT_FILE, which may change. */
import { readFileSync } from 'node:fs';

const { now } = Date;
const readShift = () => Number(readFileSync(process.env.CLOCK_SHIFT_FILE, 'utf8'));
let shiftMs = readShift();
setInterval(() => (shiftMs = readShift()), 100).unref();
Date.now = () => now() + shiftMs;
