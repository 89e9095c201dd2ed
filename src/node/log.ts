import { pino, type Logger } from 'pino';
import type { Settings } from '../config/settings.js';
import { printable } from '../encoding/printable.js';

/** `log.info({ epoch: 3 }, 'epoch started')`. An error goes in the field `err`. */
export type { Logger };

interface Output {
  write(line: string): unknown;
}

type Entry = { time: string; level: string; msg?: string } & Record<string, unknown>;

export function createLogger(
  { logLevel, logFormat }: Pick<Settings, 'logLevel' | 'logFormat'>,
  output: Output = process.stderr,
): Logger {
  const asText = { write: (json: string) => output.write(textLine(JSON.parse(json) as Entry)) };
  return pino(
    {
      level: logLevel,
      base: null,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (level) => ({ level }) },
    },
    logFormat === 'json' ? output : asText,
  );
}

function textLine({ time, level, msg = '', ...fields }: Entry): string {
  const pairs = Object.entries(fields).map(([name, value]) => ` ${name}=${textValue(value)}`);
  return `${printable(`${time} ${level.toUpperCase().padEnd(5)} ${msg}${pairs.join('')}`)}\n`;
}

function textValue(value: unknown): string {
  if (isSerializedError(value)) return JSON.stringify(value.message);
  const isOneWord = typeof value === 'string' && /^[^\s"=]+$/.test(value);
  return isOneWord ? value : JSON.stringify(value);
}

/** Text shows only an error's message. The JSON format keeps its stack too. */
function isSerializedError(value: unknown): value is { message: string } {
  return typeof value === 'object' && value !== null && 'message' in value && 'stack' in value;
}
