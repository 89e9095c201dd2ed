const DECIMALS = { wei: 0, gwei: 9, dxn: 18 } as const;
type Unit = keyof typeof DECIMALS;

export const WEI_PER_DXN = 10n ** BigInt(DECIMALS.dxn);

const AMOUNT = /^(?:(0x[0-9a-f]+)|(\d+)(?:\.(\d+))?)\s*(wei|gwei|dxn)?$/;

/**
 * Reads `1000`, `0x3e8`, `0.5 DXN` or `2 gwei` as wei. Undefined for anything else, such as a
 * fraction of a wei, or a comma, which some write for the point and others between thousands.
 */
export function parseAmount(text: string, defaultUnit: Unit): bigint | undefined {
  const match = AMOUNT.exec(text.trim().toLowerCase());
  if (match === null) return undefined;
  const [, hex, whole = '', fraction = '', unit = defaultUnit] = match;
  const decimals = DECIMALS[unit as Unit];
  if (hex !== undefined) return BigInt(hex) * 10n ** BigInt(decimals);
  return fraction.length > decimals ? undefined : BigInt(whole + fraction.padEnd(decimals, '0'));
}

/** Exact, so that `parseAmount` reads it back: `1000 DXN`, `0.25 DXN`. */
export function formatAmount(wei: bigint): string {
  const fraction = String(wei % WEI_PER_DXN)
    .padStart(DECIMALS.dxn, '0')
    .replace(/0+$/, '');
  return `${String(wei / WEI_PER_DXN)}${fraction === '' ? '' : '.'}${fraction} DXN`;
}
